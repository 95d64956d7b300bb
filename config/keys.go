package config

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/satfolio/satfolio/portfolio"
)

// A key is one option. This table is its only definition.
type key struct {
	name, short string
	value       value
	help        string
}

func keys(s *Settings) []key {
	return []key{
		{"threads", "", whole(&s.Solve.Threads, portfolio.MaxThreads), "workers (default: the cores that the affinity mask and cgroup quota allow)"},
		{"timeout", "", duration(&s.Timeout), "wall-clock limit, such as 90, 1.5s or 10m (default: none)"},
		{"memory", "", size(&s.Memory), "memory limit, such as 500MB or 4GiB (default: most of what is free)"},
		{"preset", "", choice(&s.preset, "preset", Presets()), "a built-in mix: " + strings.Join(Presets(), ", ")},
		{fileKey, "", path(new(string)), "read options from a YAML, TOML or JSON file"},
		{"engines", "", list(&s.Solve.Engines, func(specs []string) portfolio.Options { return portfolio.Options{Engines: specs} }),
			"only these engines, such as cdcl,walksat:noise=0.4 (see: satfolio engines)"},
		{"seed", "", whole(&s.Solve.Seed, math.MaxUint64), "seed of all random choices (default: 0)"},
		{"deterministic", "", toggle(&s.Solve.Deterministic), "the same model and counts on every run with this seed and number of threads"},
		{"assume", "", numbers(&s.Ask.Assume, literalsType), `literals that must be true, such as "1 -2"; UNSAT then lists those that failed`},
		{"start-from", "", path(&s.Ask.StartFrom), "repair this model: a solver's output, a JSON result or bare literals"},
		{"max-changes", "", optionalCount(&s.Ask.MaxChanges), "accept only a model that changes at most this many of its variables"},
		{"min-changes", "", toggle(&s.Ask.MinChanges), "find a model that changes as few as possible"},
		{"models", "", countOrAll(&s.Ask.Models), "list this many models, or all"},
		{"project", "", numbers(&s.Ask.Project, variablesType), `list the models over these variables only, such as "1 2 10-20"`},
		{"proof", "", path(&s.Proof), "write a DRAT proof to this file"},
		{"proof-format", "", choice(&s.proofFormat, "proof format", []string{"binary", "text"}), "binary or text (default: binary)"},
		{"verify", "", toggle(&s.Verify), "check the proof before answering UNSAT"},
		{"no-simplify", "", toggle(&s.Solve.NoSimplify), "do not simplify, before or during the search"},
		{"without", "", list(&s.Solve.Without, func(names []string) portfolio.Options { return portfolio.Options{Without: names} }),
			"turn techniques off, such as sweep,vivify (see: satfolio engines)"},
		{"no-share", "", toggle(&s.Solve.NoShare), "engines exchange no clauses"},
		{"share-volume", "", number(&s.Solve.ShareVolume), "literals that an engine receives for each clause it learns (default: 4)"},
		{"no-pin", "", toggle(&s.Solve.NoPin), "do not pin workers to cores"},
		{"lenient", "", toggle(&s.Read.Lenient), "accept a file with fewer clauses than its header declares"},
		{"strict", "", toggle(&s.Read.Strict), "make every warning an error"},
		{"max-input", "", size(&s.Read.MaxBytes), "limit on the input's unpacked size (default: 32GiB)"},
		{"json", "", toggle(&s.JSON), "print the result as one JSON object"},
		{"quiet", "q", toggle(&s.Quiet), "print no c lines and no progress"},
		{"no-model", "n", toggle(&s.NoModel), "print no model"},
		{"verbose", "v", toggle(&s.Verbose), "print more detail"},
		{"exit-zero", "", toggle(&s.ExitZero), "exit with 0 on any answer, not 10 or 20"},
	}
}

// load sets the key from what a flag, a variable or a file gave, which is nil if
// none did. Everything goes through text, so that all three follow one set of rules.
func (k key) load(given any) error {
	switch given := given.(type) {
	case nil:
		return nil
	case float64:
		if math.Abs(given) >= 1<<53 {
			return fmt.Errorf("%v is too large to be read exactly; put it in quotes", given)
		}
		return k.value.Set(strconv.FormatFloat(given, 'f', -1, 64))
	case []any:
		if !k.value.isList() {
			return fmt.Errorf("takes one value, not a list")
		}
		var items []string
		for _, item := range given {
			text, isText := item.(string)
			if number, isNumber := item.(float64); isNumber {
				text = strconv.FormatFloat(number, 'f', -1, 64)
			} else if !isText {
				text = fmt.Sprint(item)
			}
			if !isText && k.value.Type() == listType {
				return fmt.Errorf("%v is not text; write each entry like walksat:noise=0.4, with no space after a colon", item)
			}
			items = append(items, text)
		}
		return k.value.Set(strings.Join(items, ","))
	default:
		return k.value.Set(fmt.Sprint(given))
	}
}
