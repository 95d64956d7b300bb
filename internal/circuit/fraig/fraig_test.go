package fraig_test

import (
	"bytes"
	"math/bits"
	"slices"
	"testing"

	"github.com/satfolio/satfolio/benchmarks"
	"github.com/satfolio/satfolio/benchmarks/testkit"
	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/internal/base/random"
	"github.com/satfolio/satfolio/internal/base/ticks"
	"github.com/satfolio/satfolio/internal/circuit"
	"github.com/satfolio/satfolio/internal/circuit/fraig"
	"github.com/satfolio/satfolio/internal/simplify"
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

const helpers = simplify.Eliminate | simplify.Substitute // which Yosys's encoding needs

// A run is fraiging, with no round of the simplifier after it.
type run struct {
	*simplify.Simplifier
	fraig.Result
	proof *testkit.Proof
}

func fraiged(f *cnf.Formula, others simplify.Techniques, config fraig.Config, frozen ...cnf.Var) run {
	r := run{proof: testkit.NewProof(f)}
	r.Simplifier = simplify.Load(f, false, simplify.Config{Techniques: simplify.Fraig | others, Meter: new(ticks.Meter), Proof: r.proof})
	for _, v := range frozen {
		r.History.Freeze(v)
	}
	r.Apply(simplify.Fraig, 1e6, func(b ticks.Budget, tally *ticks.Tally) {
		config.Meter, config.Tally, config.Rand, config.Proving = r.Meter, tally, r.Rand(), true
		r.Result = fraig.Run(r.Simplifier, b, config)
	})
	return r
}

func TestFraigingRefutesAMiterWhateverItsEncodingAndOrder(t *testing.T) {
	rng := random.New(1, 0)
	for wired, others := range map[bool]simplify.Techniques{false: 0, true: helpers} {
		f := adderMiter(&rng, 16, 30, wired, false)
		for _, f := range []*cnf.Formula{f, benchmarks.Shuffle(f, 1)} {
			r := fraiged(f, others, fraig.Config{})
			if r.Run(1e8, 2) {
				t.Fatalf("wired %v: %d of %d variables are left", wired, r.ActiveVars(), f.NumVars())
			}
			r.proof.MustRefute(t)
		}
	}
}

func modelOf(f *cnf.Formula) []bool {
	r := fraiged(f, helpers, fraig.Config{WantsModel: true})
	if r.Solution == nil {
		return nil
	}
	return r.History.Extend(r.Solution, r.Names, nil)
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
		frozen := []cnf.Var{cnf.Var(rng.Below(f.NumVars())), cnf.Var(rng.Below(f.NumVars()))}[:rng.Below(3)]
		r := fraiged(f, simplify.Techniques(rng.Uint64())&helpers, fraig.Config{}, frozen...)
		if !r.Run(0, 0) {
			r.proof.MustRefute(t)
			return
		}
		left := new(cnf.Formula)
		left.Declare(len(r.Survivors()))
		for clause := range r.Remaining() {
			left.AddLits(clause)
		}
		testkit.MustKeepModels(t, f, left, r.Survivors(), r.Mapping(), func(model []bool) []bool {
			return r.History.Extend(model, r.Survivors(), nil)
		})
		if model := modelOf(f); model != nil {
			testkit.MustSatisfy(t, f, model)
		}
	})
}

func TestFraigingJustifiesItsStepsOnLargerCircuits(t *testing.T) {
	testkit.Rounds(t, 300, func(rng *random.Source) {
		f := smallCircuit(rng, 16<<bits.Len(uint(rng.Below(16))))
		r := fraiged(f, ^simplify.FirstPassOnly, fraig.Config{})
		if !r.Run(1e8, 2) {
			r.proof.MustRefute(t)
		} else if clauses, _ := r.Size(); clauses == 0 {
			testkit.MustSatisfy(t, f, r.History.Extend(make([]bool, len(r.Survivors())), r.Survivors(), nil))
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
	if simplify.Load(&n.Formula, false, simplify.Config{Techniques: simplify.Congruence | simplify.Substitute, Meter: new(ticks.Meter)}).Run(1000, 1) {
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
		s := simplify.Load(f, false, simplify.Config{Meter: meter})
		s.Apply(0, 0, nil) // which indexes the clauses
		circuit.Recover(s.Store(), f.NumVars(), s.ContainingUncounted, meter)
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
	var proofs [2][]byte
	for i := range proofs {
		r := fraiged(f, 0, fraig.Config{Threads: 4})
		if r.Settle() {
			t.Fatal("the miter is not refuted")
		}
		r.proof.MustRefute(t)
		proofs[i] = r.proof.Written.Bytes()
	}
	if !bytes.Equal(proofs[0], proofs[1]) {
		t.Error("two runs differ")
	}
}
