package simplify

import (
	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/internal/raw"
)

// A History carries over from one run to the next what has been tried, and how to
// undo the runs in a model. It knows variables by their names.
type History struct {
	names []nameInfo // by name

	// removed is the reconstruction stack. It has, for each clause taken out, a witness literal,
	// the other literals and their count. Making the witness true repairs the clause and breaks
	// none that was left at the time (Järvisalo, Heule and Biere, 2012).
	removed []cnf.Lit

	growth int // clauses that an elimination may add
	sweeps int // times that every variable has been swept
}

type nameInfo struct {
	failedDigest uint16 // a digest of its clauses when elimination last failed
	swept        bool
	frozen       bool
	wanted       bool // during Restore
}

// NewHistory returns an empty history for the names below vars.
func NewHistory(vars int) *History { return &History{names: make([]nameInfo, vars)} }

// Freeze keeps a variable from being eliminated or substituted, so that later
// clauses and assumptions can name it.
func (h *History) Freeze(name cnf.Var) { h.names[name].frozen = true }

// Names returns the number of names, those of added variables included.
func (h *History) Names() int { return len(h.names) }

// Bytes returns the memory that the history holds.
func (h *History) Bytes() int64 { return raw.Bytes(h.names) + raw.Bytes(h.removed) }

// Grow extends the history to the names below vars.
func (h *History) Grow(vars int) {
	h.names = append(h.names, make([]nameInfo, max(0, vars-len(h.names)))...)
}

// Extend turns a model of the last run's result, whose variables have the given
// names, into a value for every name that satisfies the first run's clauses. The
// preferred literals stay true where their variables are gone and the clauses allow.
func (h *History) Extend(model []bool, names []cnf.Var, preferred []cnf.Lit) []bool {
	values := make([]bool, len(h.names))
	if len(model) < len(values) {
		for _, l := range preferred {
			values[l.Var()] = l.Positive()
		}
	}
	for v, value := range model {
		values[names[v]] = value
	}
	for end := len(h.removed); end > 0; {
		start := end - 1 - int(h.removed[end-1])
		clause := h.removed[start : end-1]
		satisfied := false
		for _, l := range clause {
			satisfied = satisfied || values[l.Var()] == l.Positive()
		}
		if !satisfied {
			values[clause[0].Var()] = clause[0].Positive()
		}
		end = start
	}
	return values
}

// remember records the clause of witness and lits, which may repeat the witness.
func (s *Simplifier) remember(witness cnf.Lit, lits ...cnf.Lit) {
	h := s.History
	start := len(h.removed)
	h.removed = append(raw.Grow(h.removed, len(lits)+2), s.name(witness))
	for _, l := range lits {
		if l != witness {
			h.removed = append(h.removed, s.name(l))
		}
	}
	h.removed = append(h.removed, cnf.Lit(len(h.removed)-start))
}

func (s *Simplifier) name(l cnf.Lit) cnf.Lit { return s.Names[l.Var()].Lit(l.Positive()) }
