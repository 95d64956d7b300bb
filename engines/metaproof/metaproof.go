// Package metaproof refutes a formula by satisfying another. It encodes "there is a
// resolution refutation of so many steps" as clauses, and gives those to a local search (Prestwich and
// Lynce, 2006). That is practical only for very short refutations.
package metaproof

import (
	"slices"

	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/engines"
	"github.com/satfolio/satfolio/engines/internal/task"
	"github.com/satfolio/satfolio/engines/walk"
	"github.com/satfolio/satfolio/internal/clauses/occurrence"
)

// searches are the choices of the parameter "search". On HIDER, DDFW needs under a tenth of RSAPS's flips.
var searches = []string{"ddfw", "rsaps"}

// Describe returns the engine's description.
func Describe() engines.Description {
	literals := engines.Whole("literals", 2e7, 1, 1e9, "the largest encoding; with a larger one it gives up")
	return engines.Description{
		Name:      "metaproof",
		Summary:   "Local search on an encoding of a short refutation (Prestwich and Lynce)",
		Refutes:   true,
		Justifies: true,
		Parameters: []engines.Parameter{
			engines.Whole("steps", 20, 1, 1000, "resolvents in the refutation; too many does no harm"),
			engines.OneOf("weakening", "let a resolvent have more literals, "+
				"which shrinks the encoding but slows the search; auto does if it must",
				"auto", "off", "on"),
			engines.On("resolve-units", "leave the formula's own literals out of the encoding"),
			engines.On("many-premises", "let a resolvent have several parents of one sign"),
			engines.On("ladder", "use a ladder to say that a step has one pivot"),
			engines.On("all-used", "require that each resolvent is a parent of a later one"),
			engines.OneOf("search", "the local search on the encoding; the paper uses rsaps", searches...),
			literals},
		Variant: func(n int) engines.Values { return engines.Values{"steps": float64(20 + n%900)} },
		Memory:  occurrence.Memory,
		New:     task.New((*solver).search),
	}
}

const bytesPerLiteral = 32 // of the encoding, with the search on it

type solver struct {
	task.Task
	encoding encoding
}

func (s *solver) search() engines.Outcome {
	clauses := occurrence.Load(s.Formula, nil, &s.Meter)
	if clauses == nil {
		return engines.Unsatisfiable
	}
	maxLiterals := int64(s.Params.Int("literals"))
	if s.Memory > 0 {
		maxLiterals = min(maxLiterals, s.Memory/bytesPerLiteral)
	}
	s.encoding = encoding{given: clauses, meter: &s.Meter}
	if !s.encoding.build(s.Params, maxLiterals) {
		return engines.GaveUp
	}
	search := task.Named(searches[s.Params.Int("search")], walk.Describe())
	walker := task.Inner(search, nil, &s.encoding.Formula, s.Seed)
	defer walker.Close()
	for {
		const step = 5000 // ticks; short, since this engine can pause only between two of them
		before := walker.Stats().Ticks
		outcome := walker.Step(step)
		s.Counts = walker.Stats()
		switch outcome {
		case engines.Satisfiable:
			s.replay(walker.Model())
			return engines.Unsatisfiable
		case engines.GaveUp:
			return engines.GaveUp
		}
		s.Meter.Spend(int(s.Counts.Ticks - before))
	}
}

// replay reads the refutation from a model, and trusts none of it: each step must be a
// resolvent of two earlier clauses, perhaps weakened, and the last must be empty.
func (s *solver) replay(model []bool) {
	e := &s.encoding
	var clauses [][]cnf.Lit
	for c := range e.given.Len() {
		clauses = append(clauses, e.given.Clause(uint32(c)))
	}
	for k := range e.steps {
		resolvent, pivot, parents := e.decode(model, k)
		for sign, parent := range parents {
			isLost := func(l cnf.Lit) bool { return l != pivot.Lit(sign == 0) && !slices.Contains(resolvent, l) }
			if parent < 0 || parent >= len(clauses) || slices.ContainsFunc(clauses[parent], isLost) {
				panic("a decoded step is no resolution")
			}
		}
		clauses = append(clauses, resolvent)
		s.Derive(resolvent)
	}
	if len(clauses[len(clauses)-1]) > 0 {
		panic("the decoded refutation does not end in the empty clause")
	}
}

func (s *solver) Stats() engines.Stats {
	stats := s.Task.Stats()
	stats.Bytes = bytesPerLiteral * int64(s.encoding.NumLits())
	return stats
}
