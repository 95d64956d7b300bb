package config

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/satfolio/satfolio/cnf"
)

// AllModels is the count of models that --models all stands for.
const AllModels = math.MaxInt64

const maxNodes = 64

// A Question is what is asked about a formula, beyond whether it has a model.
type Question struct {
	Assume     []int
	StartFrom  string // the path of an earlier model
	MaxChanges *int
	MinChanges bool
	Models     int64 // to enumerate, or 0
	Project    []int
}

// Plain reports whether the question is only for some model.
func (q Question) Plain() bool {
	return len(q.Assume) == 0 && q.MaxChanges == nil && !q.MinChanges && q.Models == 0
}

// Validate refuses options that cannot be combined, and says why.
func (s Settings) Validate() error {
	q := s.Ask
	near := q.MaxChanges != nil || q.MinChanges
	switch {
	case (s.Proof != "" || s.Verify) && !q.Plain():
		return errors.New("--proof and --verify cannot go with --assume, --max-changes, --min-changes or --models: a DRAT proof refutes the formula alone")
	case q.MaxChanges != nil && q.MinChanges:
		return errors.New("--max-changes and --min-changes cannot go together: one takes any model within a bound, the other the nearest")
	case near && q.Models > 0:
		return errors.New("--models cannot go with --max-changes or --min-changes, which look for one model")
	case s.Nodes > 1 && (s.Proof != "" || s.Verify):
		return errors.New("nodes cannot go with a proof: each node would hold only a part of it")
	case s.Nodes > 1 && (s.Solve.Deterministic || !q.Plain()):
		return errors.New("nodes cannot go with --deterministic, --assume, --max-changes, --min-changes or --models, which run on one machine")
	case s.Cluster.Lease > 0 && s.Cluster.Lease < time.Second:
		return errors.New("--lease must be at least a second")
	case q.Project != nil && q.Models == 0:
		return errors.New("--project says which variables --models lists; add --models all")
	}
	return s.Solve.Validate()
}

func optionalCount(field **int) value {
	return bind(field, "N", func(text string) (*int, error) {
		if text == "none" {
			return nil, nil
		}
		n := new(int)
		return n, whole(n, cnf.MaxVariables).Set(text)
	}, func(n *int) string {
		if n == nil {
			return "none"
		}
		return strconv.Itoa(*n)
	})
}

func countOrAll(field *int64) value {
	return bind(field, "N|all", func(text string) (int64, error) {
		if strings.EqualFold(text, "all") {
			return AllModels, nil
		}
		n, err := strconv.ParseInt(text, 10, 64)
		if err != nil || n < 0 {
			return 0, fmt.Errorf("%q is neither a number of models nor all", text)
		}
		return n, nil
	}, func(n int64) string {
		if n == AllModels {
			return "all"
		}
		return plain(n)
	})
}

const literalsType, variablesType = "LITERALS", "VARIABLES"

// numbers takes literals, or variables and ranges of them, between spaces or commas. A closing
// 0 is allowed.
func numbers(field *[]int, kind string) value {
	const mostInRanges = 1 << 24
	return bind(field, kind, func(text string) (all []int, err error) {
		words := strings.Fields(strings.NewReplacer(",", " ", "\u2212", "-", "\u2013", "-").Replace(text))
		for i, word := range words {
			from, to, isRange := strings.Cut(word, "-")
			if !isRange || kind == literalsType {
				from, to = word, word
			}
			first, err1 := strconv.Atoi(from)
			last, err2 := strconv.Atoi(to)
			switch {
			case word == "0" && i == len(words)-1:
				return all, nil
			case err1 == nil && err2 == nil && first != 0 && first <= last && first >= -cnf.MaxVariables && last <= cnf.MaxVariables && len(all)+last-first <= mostInRanges:
			case kind == literalsType:
				return nil, fmt.Errorf(`%.40q is not a literal; write them like "1 -2"`, word)
			default:
				return nil, fmt.Errorf(`%.40q is not a variable; write them like "1 2 10-20"`, word)
			}
			for n := first; n <= last; n++ {
				all = append(all, n)
			}
		}
		return all, nil
	}, func(all []int) string { return strings.Trim(fmt.Sprint(all), "[]") })
}
