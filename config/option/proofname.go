package option

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/satfolio/satfolio/cnf/unpack"
)

// FollowProofName gives the proof the format that its file's name promises, unless a flag has chosen one.
func (j *Job) FollowProofName() error {
	if slices.Contains(j.explicit, "proof-format") {
		return nil
	}
	name, isText := strings.CutSuffix(strings.ToLower(unpack.Stem(j.Proof)), ".txt")
	lrat := strings.HasPrefix(j.proofFormat, "lrat")
	switch kind := filepath.Ext(name); kind {
	case ".lrat", ".clrat", ".lpr", ".lsr":
		lrat = !slices.Contains(j.explicit, "lrat")
	case ".lrup":
		j.lrat = true
	case ".drup", ".rup":
		j.Solve.Without = append(j.Solve.Without, "add-variables")
	case ".frat", ".pbp", ".veripb", ".idrup", ".lidrup":
		return fmt.Errorf("%s: satfolio writes only DRAT and LRAT; end the name in .drat or .lrat, or give --proof-format", j.Proof)
	}
	j.setProofFormat(lrat, isText || j.TextProof())
	return nil
}
