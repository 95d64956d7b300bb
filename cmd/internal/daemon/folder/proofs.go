package folder

import (
	"bytes"
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"path"
	"slices"
	"strings"
	"unicode/utf8"
)

// ProofAs returns the path for a job's proof. It is UTF-8 whatever the name, since JSON can spell no other.
func ProofAs(name string, lrat bool) string {
	if !utf8.ValidString(name) {
		name = fmt.Sprintf("%s-%.8x", strings.ToValidUTF8(name, "_"), sha256.Sum256([]byte(name)))
	}
	if lrat {
		return path.Join(Out, withSuffix(name, ".lrat"))
	}
	return path.Join(Out, withSuffix(name, ".drat"))
}

// ProofOf returns the path for a job's proof in DRAT.
func ProofOf(name string) string { return ProofAs(name, false) }

// proofsOf returns where a job's proof may be. The last is where earlier releases put any.
func proofsOf(name string) []string {
	return []string{ProofAs(name, true), ProofOf(name), path.Join(Out, withSuffix(name, ".drat"))}
}

// proofIn returns the JSON text with which a result or its draft names its proof, if it does.
func (f *Folder) proofIn(result string) []byte {
	var named struct{ Proof json.RawMessage }
	_ = f.readJSON(result, &named) // then it names none
	return named.Proof
}

// NamesLRAT reports whether a result or its draft names a proof in LRAT.
func (f *Folder) NamesLRAT(result string) bool {
	return bytes.HasSuffix(f.proofIn(result), []byte(`.lrat"`))
}

// StoredProof returns the path of a finished job's proof, or nothing if it has none. A file of the
// other format beside it is someone else's.
func (f *Folder) StoredProof(name string) string {
	for _, proof := range proofsOf(name) {
		if f.Has(proof) && bytes.HasSuffix(f.proofIn(ResultOf(name)), []byte(path.Ext(proof)+`"`)) {
			return proof
		}
	}
	return ""
}

// renameProofInResult keeps a renamed job's result from naming the proof of the next job of its name.
func (f *Folder) renameProofInResult(name string) {
	proof := f.StoredProof(name)
	if proof == "" {
		return
	}
	key := []byte(`"proof":`)
	quoted, _ := json.Marshal(proof)
	if text, err := f.ReadFile(ResultOf(name)); err == nil {
		text = bytes.Replace(text, slices.Concat(key, f.proofIn(ResultOf(name))), slices.Concat(key, quoted), 1)
		_ = f.WriteSynced(ResultOf(name), text, f.InputOf(name), ResultOf(name)) // or the commands and HTTP still find the proof
	}
}
