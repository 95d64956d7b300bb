package testkit

import (
	"iter"
	"slices"
	"testing"

	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/internal/clauses/varmap"
)

// Models yields those of f, which has at most about 20 variables.
func Models(f *cnf.Formula) iter.Seq[[]bool] {
	return func(yield func([]bool) bool) {
	assignments:
		for bits := range 1 << f.NumVars() {
			for clause := range f.Clauses() {
				if !slices.ContainsFunc(clause, func(l cnf.Lit) bool { return (bits>>l.Var()&1 == 1) == l.Positive() }) {
					continue assignments
				}
			}
			values := make([]bool, f.NumVars())
			for v := range values {
				values[v] = bits>>v&1 == 1
			}
			if !yield(values) {
				return
			}
		}
	}
}

// MustKeepModels stops the test unless left, a simplification of f, has exactly its models over the named variables.
func MustKeepModels(t *testing.T, f, left *cnf.Formula, names []cnf.Var, mapping varmap.Mapping, extend func([]bool) []bool) {
	t.Helper()
	for model := range Models(left) {
		extended := extend(model)
		MustSatisfy(t, f, extended)
		for v, name := range names {
			if extended[name] != model[v] {
				t.Fatalf("extending changed variable %d", name)
			}
		}
	}
	for values := range Models(f) {
		var model []bool
		for _, name := range names {
			model = append(model, values[name])
		}
		MustSatisfy(t, left, model)
		for v, l := range mapping {
			if l == varmap.True && !values[v] || l == varmap.False && values[v] ||
				l < varmap.Gone && values[v] != (model[l.Var()] == l.Positive()) {
				t.Fatalf("variable %d is mapped to %d against a model", v, l)
			}
		}
	}
}
