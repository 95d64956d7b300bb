package simplify

import (
	"bytes"
	"math/bits"
	"slices"
	"testing"

	"github.com/satfolio/satfolio/benchmarks"
	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/internal/proof"
	"github.com/satfolio/satfolio/internal/random"
	"github.com/satfolio/satfolio/internal/testkit"
	"github.com/satfolio/satfolio/internal/ticks"
)

// A netlist writes gates as clauses, in any of the ways that encoders do.
type netlist struct {
	cnf.Formula
	rng *random.Source
}

func (n *netlist) fresh() cnf.Lit {
	n.Declare(n.NumVars() + 1)
	return cnf.Var(n.NumVars() - 1).Lit(n.rng.Bool())
}

func (n *netlist) clause(lits ...cnf.Lit) { n.AddLits(lits) }

// table returns the function of the inputs that has the given truth table. With oneWay, the output
// only implies it.
func (n *netlist) table(inputs []cnf.Lit, table uint64, oneWay bool) cnf.Lit {
	output := n.fresh()
	for row := range 1 << len(inputs) {
		value := cnf.Lit(table >> row & 1)
		clause := []cnf.Lit{output ^ value ^ 1}
		for i, l := range inputs {
			clause = append(clause, l^cnf.Lit(row>>i&1))
		}
		if !oneWay || value == 0 {
			n.clause(clause...)
		}
	}
	return output
}

func (n *netlist) and(a, b cnf.Lit) cnf.Lit {
	output := n.fresh()
	n.clause(output, a.Not(), b.Not())
	n.clause(output.Not(), a)
	n.clause(output.Not(), b)
	return output
}

func (n *netlist) or(a, b cnf.Lit) cnf.Lit { return n.and(a.Not(), b.Not()).Not() }

func (n *netlist) xor(a, b cnf.Lit) cnf.Lit { return n.or(n.and(a, b.Not()), n.and(a.Not(), b)) }

// wire returns a new variable that is asserted to equal l, as in Yosys's encoding.
func (n *netlist) wire(l cnf.Lit) cnf.Lit {
	wire := n.fresh()
	n.clause(n.xor(wire, l).Not())
	return wire
}

// sum adds two words: by tables, or by AND gates and a carry that is factored otherwise.
func (n *netlist) sum(x, y []cnf.Lit, byTables bool) (sum []cnf.Lit) {
	const parity, majority = 0x96, 0xe8
	carry := n.and(x[0], y[1])
	for i := range x {
		if byTables {
			inputs := []cnf.Lit{x[i], y[i], carry}
			sum = append(sum, n.table(inputs, parity, false))
			carry = n.table(inputs, majority, false)
		} else {
			sum = append(sum, n.xor(x[i], n.xor(y[i], carry)))
			carry = n.or(n.and(x[i], y[i]), n.and(carry, n.or(x[i], y[i])))
		}
	}
	return sum
}

// adderMiter compares two encodings of a chain of additions, which defeats CDCL.
func adderMiter(rng *random.Source, width, rounds int, wired, faulty bool) *cnf.Formula {
	n := &netlist{rng: rng}
	var x, y []cnf.Lit
	for range width {
		x, y = append(x, n.fresh()), append(y, n.fresh())
	}
	var results [2][]cnf.Lit
	for side := range results {
		a, b := x, y
		for range rounds {
			a, b = slices.Concat(b[1:], b[:1]), n.sum(a, b, side == 0)
			for i := 0; wired && i < width; i++ {
				b[i] = n.wire(b[i])
			}
		}
		results[side] = b
	}
	if faulty {
		results[0][0] = n.xor(results[0][0], n.and(x[0], y[0]))
	}
	var differences []cnf.Lit
	for i := range width {
		differences = append(differences, n.xor(results[0][i], results[1][i]))
	}
	n.clause(differences...)
	return &n.Formula
}

func TestFraigingRefutesAMiterWhateverItsEncodingAndOrder(t *testing.T) {
	rng := random.New(1, 0)
	for _, wired := range []bool{false, true} {
		f := adderMiter(&rng, 16, 30, wired, false)
		for _, f := range []*cnf.Formula{f, benchmarks.Shuffle(f, 1)} {
			techniques := Fraig
			if wired {
				techniques |= Eliminate | Substitute
			}
			r := simplified(t, f, techniques, NewHistory(f.NumVars()))
			if r.left != nil {
				t.Fatalf("wired %v: %d of %d variables are left", wired, r.left.NumVars(), f.NumVars())
			}
			testkit.MustRefute(t, f, r.proof)
		}
	}
}

func modelOf(f *cnf.Formula) []bool {
	s := Load(f, false, Config{Techniques: Fraig | Eliminate | Substitute, Meter: new(ticks.Meter), WantsModel: true})
	s.Run(1e6, 0)
	return s.Model()
}

func TestSimulationFindsAShallowBug(t *testing.T) {
	rng := random.New(1, 0)
	for _, wired := range []bool{false, true} {
		f := adderMiter(&rng, 16, 30, wired, true)
		model := modelOf(f)
		if model == nil {
			t.Fatalf("wired %v: no model", wired)
		}
		testkit.MustSatisfy(t, f, model)
	}
}

// smallCircuit has few inputs, so that many of its nodes are equivalent or constant.
func smallCircuit(rng *random.Source, vars int) *cnf.Formula {
	n := &netlist{rng: rng}
	var nodes []cnf.Lit
	for range 1 + rng.Below(4) {
		nodes = append(nodes, n.fresh())
	}
	pick := func() cnf.Lit { return nodes[rng.Below(len(nodes))] ^ cnf.Lit(rng.Below(2)) }
	for n.NumVars() < vars {
		switch kind := rng.Below(12); {
		case kind < 5:
			nodes = append(nodes, n.and(pick(), pick()))
		case kind == 5 && n.NumVars()+4 <= vars:
			nodes = append(nodes, n.wire(pick()))
		default:
			nodes = append(nodes, n.table([]cnf.Lit{pick(), pick(), pick()}[:1+rng.Below(3)], rng.Uint64(), kind == 6))
		}
	}
	for range rng.Below(4) {
		n.clause([]cnf.Lit{pick(), pick(), pick()}[:1+rng.Below(3)]...)
	}
	return &n.Formula
}

func TestFraigingKeepsExactlyTheModelsOfSmallCircuits(t *testing.T) {
	testkit.Rounds(t, 3000, func(rng *random.Source) {
		f := smallCircuit(rng, 4+rng.Below(9))
		holdsItsModels(t, rng, f, Fraig|Techniques(rng.Uint64())&(Eliminate|Substitute))
		if model := modelOf(f); model != nil {
			testkit.MustSatisfy(t, f, model)
		}
	})
}

func TestFraigingJustifiesItsStepsOnLargerCircuits(t *testing.T) {
	testkit.Rounds(t, 300, func(rng *random.Source) {
		f := smallCircuit(rng, 16<<bits.Len(uint(rng.Below(16))))
		r := simplified(t, f, ^FirstPassOnly, NewHistory(f.NumVars()))
		if r.left == nil {
			testkit.MustRefute(t, f, r.proof)
		} else if r.left.NumClauses() == 0 {
			testkit.MustSatisfy(t, f, r.History.Extend(make([]bool, len(r.names)), r.names, nil))
		}
	})
}

func TestCongruenceMergesIdenticalHalvesBeyondItsBudget(t *testing.T) {
	rng := random.New(1, 0)
	n := &netlist{rng: &rng}
	const inputs, gates = 20, 3000
	var halves [2][]cnf.Lit
	for range inputs {
		halves[0] = append(halves[0], n.fresh())
	}
	halves[1] = slices.Clone(halves[0])
	for side := range halves {
		choices := random.New(2, 0)
		for range gates {
			last := len(halves[side]) - 1
			a, b := halves[side][last]^cnf.Lit(choices.Below(2)), halves[side][choices.Below(last)]
			if choices.Bool() {
				halves[side] = append(halves[side], n.and(a, b))
			} else {
				halves[side] = append(halves[side], n.table([]cnf.Lit{a, b}, 0b0110, false))
			}
		}
	}
	n.clause(n.xor(halves[0][inputs+gates-1], halves[1][inputs+gates-1]))
	if Load(&n.Formula, false, Config{Techniques: Congruence | Substitute, Meter: new(ticks.Meter)}).Run(1000, 1) {
		t.Error("the miter is not refuted")
	}
}

// A counter goes up while one input is true and another false, and is cleared otherwise. Uniform
// patterns, and those that are mostly true or mostly false, never get it far.
func TestGuidedSimulationReachesADeepState(t *testing.T) {
	const frames = 20
	rng := random.New(1, 0)
	n := &netlist{rng: &rng}
	var goals []cnf.Lit
	for range 3 {
		reached := n.fresh()
		for range frames {
			push, pop := n.fresh(), n.fresh()
			reached = n.and(reached, n.and(push, pop.Not()))
		}
		goals = append(goals, reached)
	}
	n.clause(goals...)
	model := modelOf(&n.Formula)
	if model == nil {
		t.Fatal("no model")
	}
	testkit.MustSatisfy(t, &n.Formula, model)
}

func TestALiteralInEveryGateDoesNotMakeRecoveryQuadratic(t *testing.T) {
	ticksFor := func(gates int) int64 {
		f := new(cnf.Formula)
		for v := 4; v < 4+gates; v++ {
			for _, clause := range [][]int{{-v, v - 1, v - 2}, {-v, 1 - v, 2 - v}, {v, 1 - v, v - 2}, {v, v - 1, 2 - v}} {
				testkit.Must(t, f.Add(append(clause, -1)...))
			}
		}
		meter := new(ticks.Meter)
		Load(f, false, Config{Techniques: Fraig, Meter: meter}).Run(1000, 0)
		return meter.Spent
	}
	if small, large := ticksFor(1000), ticksFor(4000); large > 6*small {
		t.Errorf("four times the gates take %d ticks in place of %d", large, small)
	}
}

// Two adders differ only where a sum of their inputs is one given number. One wide gate tests that,
// so no pattern comes nearer to it than another.
func TestCounterexamplesFindARareDifference(t *testing.T) {
	const width = 32
	testkit.Rounds(t, 10, func(rng *random.Source) {
		n := &netlist{rng: rng}
		var x, y []cnf.Lit
		for range width {
			x = append(x, n.fresh())
			y = append(y, n.fresh())
		}
		left, right := n.sum(x, y, true), n.sum(x, y, false)
		matches := n.fresh()
		mismatches := []cnf.Lit{matches}
		for _, bit := range right {
			wanted := bit ^ cnf.Lit(rng.Below(2))
			n.clause(matches.Not(), wanted)
			mismatches = append(mismatches, wanted.Not())
		}
		n.clause(mismatches...)
		right[0] = n.xor(right[0], matches)
		var differences []cnf.Lit
		for i := range left {
			differences = append(differences, n.xor(left[i], right[i]))
		}
		n.clause(differences...)
		model := modelOf(&n.Formula)
		if model == nil {
			t.Fatal("no model")
		}
		testkit.MustSatisfy(t, &n.Formula, model)
	})
}

func TestFraigingOnSeveralThreadsIsRepeatableAndJustified(t *testing.T) {
	rng := random.New(1, 0)
	f := adderMiter(&rng, 16, 30, false, false)
	var proofs [2]bytes.Buffer
	for i := range proofs {
		file := proof.NewFile(&proofs[i], proof.Options{Vars: f.NumVars()})
		log := file.NewLog(f.NumVars(), nil)
		if Load(f, false, Config{Techniques: Fraig, Meter: new(ticks.Meter), Proof: log, Threads: 4}).Run(1e6, 0) {
			t.Fatal("the miter is not refuted")
		}
		log.Refute()
		testkit.Must(t, file.Close())
	}
	if !bytes.Equal(proofs[0].Bytes(), proofs[1].Bytes()) {
		t.Error("two runs differ")
	}
	testkit.MustRefute(t, f, proofs[0].Bytes())
}
