package check

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"strings"

	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/cnf/unpack"
)

// Solved returns nil if r holds a solver's output with a model of f. One that is cut short may still be a model.
func Solved(ctx context.Context, f *cnf.Formula, r io.Reader, memory int64) error {
	s, err := readSolution(r, memory)
	if err != nil {
		return err
	}
	return Model(ctx, f, s.Model)
}

// ReadModel returns the whole model in a solver's output, compressed or not. memory limits the bytes that
// this takes; 0 is no limit.
func ReadModel(r io.Reader, memory int64) ([]int, error) {
	s, err := readSolution(r, memory)
	if err == nil && s.isCut {
		return nil, errors.New("it ends inside a v line, before the closing 0; it may be cut short")
	}
	return s.Model, err
}

const modelForms = "expected v lines, a JSON result or bare literals"

func readSolution(r io.Reader, memory int64) (Solution, error) {
	const (
		largest = 4 << 30 // bytes, which allow for a literal of every variable
		perByte = 12      // of memory, for the text's copies and its literals
	)
	unpacked, err := unpack.Reader(r)
	if err != nil {
		return Solution{}, err
	}
	limited := io.LimitedReader{R: unpack.Decode(unpacked), N: min(largest, cmp.Or(memory, math.MaxInt64)/perByte)}
	text, err := io.ReadAll(&limited)
	if err != nil {
		return Solution{}, err
	} else if limited.N == 0 {
		return Solution{}, errors.New("it is larger than any model that fits in the memory limit; " + modelForms)
	}
	s, err := ParseSolution(text)
	switch {
	case err != nil:
		return Solution{}, err
	case len(bytes.TrimSpace(text)) == 0:
		return Solution{}, errors.New("it is empty; " + modelForms)
	case s.Status != "" && s.Status != "ERROR" && statuses[s.Status] == "":
		return Solution{}, fmt.Errorf("the status %.20q is none of SAT, UNSAT and UNKNOWN", s.Status)
	case s.Status != "" && s.Status != "SAT":
		return Solution{}, fmt.Errorf("the answer is %.20q, which has no model (a refutation is checked with --proof)", s.Status)
	case s.Model == nil:
		return Solution{}, fmt.Errorf("%w; "+modelForms, cmp.Or(s.stray, errors.New("there is no model in it")))
	}
	return s, nil
}

// A Solution is what a solver printed.
type Solution struct {
	Status string // SAT, UNSAT, UNKNOWN, or empty if it did not say
	Model  []int  // nil if it gave none

	isCut bool  // the text ends inside a v line
	stray error // about the first line that has numbers, and was passed over
}

// ParseSolution reads a solver's output in the competition's format, MiniSat's result file, a JSON result,
// or bare literals. Beside v lines, any other line is passed over, since solvers print all sorts of things.
func ParseSolution(data []byte) (Solution, error) {
	text := strings.NewReplacer("\r\n", "\n", "\r", "\n", "\ufeff", "", "\u200b", "", "\x1a", "", "\u00a0", " ", "\u2212", "-", "\u2013", "-").
		Replace(strings.TrimRight(string(data), "\x00"))
	if body, isObject := strings.CutPrefix(strings.TrimSpace(text), "{"); isObject && strings.Contains(body, `"`) {
		return parseJSON(text)
	}
	var lines solutionLines
	for line := range strings.Lines(text) {
		lines.count++
		if err := lines.take(line); err != nil {
			return Solution{}, fmt.Errorf("line %d: %w", lines.count, err)
		}
	}
	return lines.end()
}

var errSeveral = errors.New("it holds more than one answer or model; keep one")

// solutionLines are those of a text that have been read.
type solutionLines struct {
	Solution
	count     int
	bare      []int
	isFormula bool
}

func (s *solutionLines) take(line string) (err error) {
	words := strings.Fields(strings.ToUpper(line))
	switch {
	case len(words) == 0, words[0] == "C", strings.ContainsAny(words[0][:1], "#%/"):
	case words[0] == "V":
		s.isCut = !strings.HasSuffix(line, "\n") && words[len(words)-1] != "0"
		if len(words) == 2 && len(words[1]) > 2 && strings.Trim(words[1], "01") == "" && s.Model == nil {
			return fmt.Errorf("%.40q may be one literal or a string of values; write literals, and end them with 0", words[1])
		}
		s.Model, err = appendLiterals(s.Model, strings.TrimSpace(line)[1:])
	case len(words) == 1 && statuses[words[0]] != "", len(words) == 2 && words[0] == "S":
		if s.Status != "" && (s.Model != nil || s.bare != nil) {
			return errSeveral
		}
		s.Status, s.stray = statuses[words[len(words)-1]], nil
	case len(words) > 1 && words[0] == "P" && words[1] == "CNF":
		s.isFormula = true
	case s.Status == "" && s.Model == nil && strings.Contains(line, `"model":`):
		return errors.New("this is of a JSON result, but other text comes before that; remove it")
	case !strings.ContainsAny(line, "0123456789") && strings.TrimSpace(line) != "[]":
	default:
		if longer, err := appendLiterals(s.bare, line); err == nil {
			s.bare = longer
		} else if s.stray == nil {
			s.stray = fmt.Errorf("line %d: %w", s.count, err)
		}
	}
	return err
}

func (s *solutionLines) end() (Solution, error) {
	switch {
	case s.Model != nil || s.bare == nil:
		return s.Solution, nil
	case s.isFormula && s.Status == "":
		return Solution{}, errors.New("it is a formula, not a model; " + modelForms)
	case s.stray != nil:
		return Solution{}, s.stray
	}
	s.Model = s.bare
	return s.Solution, checkDistinct(s.bare)
}

func parseJSON(text string) (s Solution, err error) {
	var result struct {
		Status, Model   json.RawMessage
		Models, Answers []json.RawMessage
	}
	decoder := json.NewDecoder(strings.NewReader(text))
	if err := decoder.Decode(&result); err != nil {
		return s, fmt.Errorf("this JSON is damaged or cut short, or is no result: %w", err)
	}
	switch {
	case decoder.More() || len(result.Models)+len(result.Answers) > 1:
		return s, errSeveral
	case len(result.Answers) == 1:
		return parseJSON(string(result.Answers[0]))
	case len(result.Models) == 1:
		result.Model = result.Models[0]
	}
	if status := strings.ToUpper(strings.Trim(string(result.Status), `" `)); status != "NULL" {
		s.Status = cmp.Or(statuses[status], status)
	}
	if result.Model == nil || string(result.Model) == "null" {
		s.stray = errors.New(`its key "model" is missing or null`)
		return s, nil
	}
	if s.Model, err = appendLiterals(nil, string(result.Model)); err == nil {
		err = checkDistinct(s.Model)
	}
	if err != nil {
		return Solution{}, fmt.Errorf("model: %w", err)
	}
	return s, nil
}

// statuses has the words that solvers use for each.
var statuses = map[string]string{
	"SAT": "SAT", "SATISFIABLE": "SAT",
	"UNSAT": "UNSAT", "UNSATISFIABLE": "UNSAT",
	"UNKNOWN": "UNKNOWN", "INDETERMINATE": "UNKNOWN", "INDET": "UNKNOWN",
}
