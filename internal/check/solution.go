package check

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/internal/unpack"
)

// maxModelBytes allows for a literal of every variable, and ends an archive that unpacks without end.
const maxModelBytes = 4 << 30

// Solved returns nil if r holds a solver's output with a model of f.
func Solved(ctx context.Context, f *cnf.Formula, r io.Reader) error {
	model, err := ReadModel(r)
	if err != nil {
		return err
	}
	return Model(ctx, f, model)
}

// ReadModel returns the model in a solver's output, compressed or not.
func ReadModel(r io.Reader) ([]int, error) {
	unpacked, err := unpack.Reader(r)
	if err != nil {
		return nil, err
	}
	limited := io.LimitedReader{R: unpack.Decode(unpacked), N: maxModelBytes}
	text, err := io.ReadAll(&limited)
	if err != nil {
		return nil, err
	}
	if limited.N == 0 {
		return nil, errors.New("it is larger than any model; expected v lines, a JSON result or bare literals")
	}
	s, err := ParseSolution(text)
	switch {
	case err != nil:
		return nil, err
	case s.Status != "" && s.Status != "SAT":
		return nil, fmt.Errorf("the answer is %.20q, which has no model (a refutation is checked with --proof)",
			s.Status)
	case s.Model == nil:
		return nil, errors.New("there is no model in it; expected v lines, a JSON result or bare literals")
	}
	return s.Model, nil
}

// A Solution is what a solver printed.
type Solution struct {
	Status string // SAT, UNSAT, UNKNOWN, or empty if it did not say
	Model  []int  // nil if it gave none
}

// ParseSolution reads a solver's output in the competition's format, MiniSat's
// result file, a JSON result, or bare literals. Lines that are none of those are
// passed over, since solvers print all sorts of things.
func ParseSolution(text []byte) (s Solution, err error) {
	text = bytes.TrimSpace(bytes.TrimPrefix(text, []byte("\ufeff")))
	if bytes.HasPrefix(text, []byte("{")) {
		if err := json.Unmarshal(text, &s); err != nil {
			return Solution{}, fmt.Errorf("not a JSON result: %w", err)
		}
		return s, nil
	}
	var bare []int
	formula := false
	lines := strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(string(text))
	for i, line := range strings.Split(lines, "\n") {
		words := strings.Fields(strings.ToUpper(line))
		switch {
		case len(words) == 0:
		case words[0] == "V":
			s.Model, err = appendLiterals(s.Model, words[1:])
			if err != nil {
				return Solution{}, fmt.Errorf("line %d: %w", i+1, err)
			}
		case len(words) == 1 && statusOf(words[0]) != "", len(words) == 2 && words[0] == "S":
			s.Status = statusOf(words[len(words)-1])
		case len(words) > 1 && words[0] == "P" && words[1] == "CNF":
			formula = true
		default:
			if longer, err := appendLiterals(bare, words); err == nil {
				bare = longer
			}
		}
	}
	if s.Model == nil && formula && s.Status == "" {
		return Solution{}, errors.New("it is a formula, not a model; expected v lines, a JSON result or bare literals")
	} else if s.Model == nil {
		s.Model = bare
	}
	return s, nil
}

func statusOf(word string) string {
	switch word {
	case "SAT", "SATISFIABLE":
		return "SAT"
	case "UNSAT", "UNSATISFIABLE":
		return "UNSAT"
	case "UNKNOWN", "INDETERMINATE":
		return "UNKNOWN"
	}
	return ""
}

func appendLiterals(model []int, words []string) ([]int, error) {
	if model == nil {
		model = []int{}
	}
	for _, word := range words {
		n, err := strconv.ParseInt(word, 10, 32)
		if err != nil {
			return nil, fmt.Errorf("%.40q is not a literal", word)
		}
		if n != 0 {
			model = append(model, int(n))
		}
	}
	return model, nil
}
