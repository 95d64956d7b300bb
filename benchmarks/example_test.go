package benchmarks_test

import (
	"context"
	"fmt"
	"log"
	"time"

	"github.com/satfolio/satfolio/benchmarks"
)

func ExampleGenerate() {
	formula, err := benchmarks.Generate("pigeonhole", 0, 3)
	fmt.Println(formula.NumVars(), formula.NumClauses(), err)
	_, err = benchmarks.Generate("pigeonhole", 0)
	fmt.Println(err)
	// Output:
	// 12 22 <nil>
	// pigeonhole takes 1 sizes, not 0
}

func ExamplePlan() {
	instances, err := benchmarks.Find([]string{"../examples"}, nil)
	if err != nil {
		log.Fatal(err)
	}
	results, err := benchmarks.Plan{
		Instances: instances,
		Solvers:   []benchmarks.Solver{{Name: "satfolio", Command: []string{"satfolio", "--seed={seed}"}}},
		Seeds:     []uint64{1, 2},
		Timeout:   time.Minute,
	}.Run(context.Background())
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("PAR-2:", results.ScoreOf("satfolio").PAR2)
}
