package benchmarks

import (
	"fmt"

	"github.com/satfolio/satfolio/benchmarks/internal/generate"
	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/internal/base/suggest"
)

// mostLiterals keeps a slip of the finger from filling the memory.
const mostLiterals = 1e9

// A Family is a kind of formula that Generate makes.
type Family struct {
	Name, Summary string
	Sizes         []string // what each of its arguments is
}

// Families lists them.
func Families() (families []Family) {
	for _, f := range generate.Families() {
		family := Family{Name: f.Name, Summary: f.Summary}
		for _, size := range f.Sizes {
			family.Sizes = append(family.Sizes, size.Name)
		}
		families = append(families, family)
	}
	return families
}

// Generate returns a formula of a family, which is the same for the same seed and sizes.
func Generate(family string, seed uint64, sizes ...int) (*cnf.Formula, error) {
	var names []string
	for _, f := range generate.Families() {
		if f.Name != family {
			names = append(names, f.Name)
		} else if err := checkSizes(f, sizes); err != nil {
			return nil, err
		} else {
			return f.Make(sizes, seed)
		}
	}
	return nil, suggest.Unknown("family", family, names)
}

func checkSizes(f generate.Family, sizes []int) error {
	if len(sizes) != len(f.Sizes) {
		return fmt.Errorf("%s takes %d sizes, not %d", f.Name, len(f.Sizes), len(sizes))
	}
	var reals []float64
	for i, n := range sizes {
		if n < f.Sizes[i].Least || n > cnf.MaxVariables {
			return fmt.Errorf("%s is %d; it must be a whole number from %d to %d",
				f.Sizes[i].Name, n, f.Sizes[i].Least, cnf.MaxVariables)
		}
		reals = append(reals, float64(n))
	}
	if literals := f.Literals(reals); literals > mostLiterals {
		return fmt.Errorf("that would be about %.2g literals, and the most is %.0g; choose smaller sizes",
			literals, mostLiterals)
	}
	return nil
}

// Hide returns the clauses of host followed by those of hidden, on variables of their own.
func Hide(hidden, host *cnf.Formula) (*cnf.Formula, error) {
	if hidden.NumVars()+host.NumVars() > cnf.MaxVariables {
		return nil, fmt.Errorf("together they have more than the limit of %d variables", cnf.MaxVariables)
	}
	return generate.Hide(hidden, host), nil
}

// Shuffle returns a formula with its variables, signs, literals and clauses shuffled.
func Shuffle(f *cnf.Formula, seed uint64) *cnf.Formula { return generate.Shuffle(f, seed) }
