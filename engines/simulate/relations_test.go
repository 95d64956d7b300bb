package simulate

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/satfolio/satfolio/benchmarks/testkit"
	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/engines"
	"github.com/satfolio/satfolio/internal/base/random"
)

// A cube is the rows of a truth table that have the given values in the bits of a mask.
type cube struct{ mask, values int }

func (c cube) has(row int) bool { return row&c.mask == c.values }

// minimisedSBox returns cubes of inputs and outputs that together hold the rows which a random permutation
// rules out. Each is as large as it can be, so most name several outputs.
func minimisedSBox(rng *random.Source, width int) (cubes []cube) {
	var models []int
	for input, output := range rand.New(rng).Perm(1 << width) {
		models = append(models, input|output<<width)
	}
	for row := range 1 << (2 * width) {
		if slices.Contains(models, row) || slices.ContainsFunc(cubes, func(c cube) bool { return c.has(row) }) {
			continue
		}
		c := cube{1<<(2*width) - 1, row}
		for _, bit := range rand.New(rng).Perm(2 * width) {
			if larger := (cube{c.mask &^ (1 << bit), c.values &^ (1 << bit)}); !slices.ContainsFunc(models, larger.has) {
				c = larger
			}
		}
		cubes = append(cubes, c)
	}
	return cubes
}

// substitutionNetwork is rounds of S-boxes with the wires shuffled between them. The last variables are its outputs.
func substitutionNetwork(rng *random.Source, width, boxes, rounds int) *cnf.Formula {
	f := new(cnf.Formula)
	cubes := minimisedSBox(rng, width)
	wires := width * boxes
	for round := range rounds {
		order := rand.New(rng).Perm(wires)
		for box := range boxes {
			for _, c := range cubes {
				var clause []cnf.Lit
				for bit := range 2 * width {
					v := (round+1)*wires + box*width + bit - width
					if bit < width {
						v = round*wires + order[box*width+bit]
					}
					if c.mask>>bit&1 != 0 {
						clause = append(clause, cnf.Var(v).Lit(c.values>>bit&1 == 0))
					}
				}
				f.AddLits(clause)
			}
		}
	}
	return f
}

func TestItComputesTablesWithSeveralOutputs(t *testing.T) {
	testkit.Rounds(t, 3, func(rng *random.Source) {
		width := 5 + rng.Below(3)
		f := substitutionNetwork(rng, width, 3, 6)
		// Each clause ties inputs to outputs, so that all the rounds matter.
		for range 6 {
			last := cnf.Var(f.NumVars() - 1 - rng.Below(3*width))
			f.AddLits([]cnf.Lit{cnf.Var(rng.Below(3 * width)).Lit(rng.Bool()), last.Lit(true)})
		}
		d := Describe()
		values := d.Values(0)
		values["inputs"] = float64(3 * width)
		d.Variant = func(int) engines.Values { return values }
		if outcome, _ := solve(t, d, f, 0, 1e8); outcome != engines.Satisfiable {
			t.Errorf("outcome %d with S-boxes of %d bits", outcome, width)
		}
	})
}
