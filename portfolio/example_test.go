package portfolio_test

import (
	"context"
	"fmt"
	"log"
	"slices"

	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/engines"
	"github.com/satfolio/satfolio/portfolio"
)

func ExampleSolve() {
	var formula cnf.Formula
	for _, clause := range [][]int{{1, 2}, {-1, 2}, {-2, -3}, {3, -1}} {
		if err := formula.Add(clause...); err != nil {
			log.Panic(err)
		}
	}
	result, err := portfolio.Solve(context.Background(), &formula, portfolio.Options{Threads: 2})
	fmt.Println(result.Status, result.Model, err)
	// Output: SAT [-1 2 -3] <nil>
}

// solverWith returns a solver that has the clauses.
func solverWith(options portfolio.Options, clauses ...[]int) *portfolio.Solver {
	solver, err := portfolio.NewSolver(options)
	for _, clause := range clauses {
		if err == nil {
			err = solver.Add(clause...)
		}
	}
	if err != nil {
		log.Panic(err)
	}
	return solver
}

// A dependency resolver asks what can be installed together.
func ExampleSolver() {
	const app, tool, libOld, libNew, docs = 1, 2, 3, 4, 5
	ctx := context.Background()
	solver, err := portfolio.NewSolver(portfolio.Options{})
	if err != nil {
		log.Panic(err)
	}
	defer solver.Close()
	for _, clause := range [][]int{{-app, libNew}, {-tool, libOld}, {-libOld, -libNew}} {
		if err := solver.Add(clause...); err != nil {
			log.Panic(err)
		}
	}
	result, err := solver.Solve(ctx, app, docs, tool)
	fmt.Println(result.Status, result.Failed, err)

	if err := solver.Add(-app, docs); err != nil {
		log.Panic(err)
	}
	result, err = solver.Solve(ctx, app)
	fmt.Println(result.Status, result.Model, err)
	// Output:
	// UNSAT [1 2] <nil>
	// SAT [1 -2 -3 4 5] <nil>
}

func ExampleSolver_SolveNearest() {
	// All was false, and now there are clauses against that.
	solver := solverWith(portfolio.Options{Start: []int{-1, -2, -3, -4}}, []int{1, 2}, []int{2, 3}, []int{2, 4})
	defer solver.Close()
	result, err := solver.SolveNearest(context.Background())
	fmt.Println(result.Model, result.Changes, result.Exhausted, err)
	// Output: [-1 2 -3 -4] 1 true <nil>
}

func ExampleSolver_Enumerate() {
	solver := solverWith(portfolio.Options{}, []int{1, 2}, []int{-1, 3, 4})
	defer solver.Close()
	result, err := solver.Enumerate(context.Background(), []int{1, 2}, func(model []int) bool {
		fmt.Println(model)
		return true
	})
	fmt.Println(result.Exhausted, err)
	// Unordered output:
	// [1 2]
	// [1 -2]
	// [-1 2]
	// true <nil>
}

// An odometer tries every assignment in turn.
type odometer struct {
	formula *cnf.Formula
	values  []bool
	ticks   int64
}

func (o *odometer) Step(ticks int64) engines.Outcome {
	for end := o.ticks + ticks; o.ticks < end; o.ticks += int64(1 + o.formula.NumLits()) {
		isTrue := func(l cnf.Lit) bool { return o.values[l.Var()] == l.Positive() }
		satisfied := true
		for clause := range o.formula.Clauses() {
			satisfied = satisfied && slices.ContainsFunc(clause, isTrue)
		}
		if satisfied {
			return engines.Satisfiable
		}
		carry := slices.Index(o.values, false)
		if carry < 0 {
			return engines.Unsatisfiable
		}
		clear(o.values[:carry])
		o.values[carry] = true
	}
	return engines.Paused
}

func (o *odometer) Model() []bool        { return o.values }
func (o *odometer) Stats() engines.Stats { return engines.Stats{Ticks: o.ticks} }
func (o *odometer) Close()               {}

// A program's own engine races against local search, which cannot refute.
func Example_customEngine() {
	own := engines.Description{
		Name: "odometer", FindsModels: true, Refutes: true, Complete: true,
		New: func(setup engines.Setup) engines.Engine {
			return &odometer{formula: setup.Formula, values: make([]bool, setup.Formula.NumVars())}
		},
	}
	options := portfolio.Options{
		Threads: 2,
		Engines: []string{"walksat", "odometer"},
		Custom:  []engines.Description{own},
	}
	solver := solverWith(options, []int{1, 2}, []int{1, -2}, []int{-1, 2}, []int{-1, -2})
	defer solver.Close()
	result, err := solver.Solve(context.Background())
	fmt.Println(result.Status, result.Winner, err)
	// Output: UNSAT odometer <nil>
}
