package check_test

import (
	"bytes"
	"compress/gzip"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"testing"

	"github.com/satfolio/satfolio/benchmarks/testkit"
	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/internal/base/random"
	"github.com/satfolio/satfolio/internal/check"
	"github.com/satfolio/satfolio/portfolio"
)

// allSigns has the eight clauses over three variables.
func allSigns(t testing.TB) *cnf.Formula {
	var clauses [][]int
	for signs := range 8 {
		clauses = append(clauses, []int{1 - signs&1*2, 2 - signs&2*2, 3 - signs&4/4*6})
	}
	return testkit.Formula(t, clauses...)
}

func TestValidProofsAreVerified(t *testing.T) {
	const plain = "1 2 0\n1 0\n2 0\n0\n"
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	_, err := w.Write([]byte(plain))
	testkit.Must(t, errors.Join(err, w.Close()))
	for name, proof := range map[string]string{
		"text":              plain,
		"untidy":            "\ufeffc note\r\n1\t2 2 0 d 3 2 1 0\r\n1 0\r\n2 0",
		"gzip":              packed.String(),
		"binary":            "d\x08\x0a\x00a\x02\x04\x00a\x02\x00a\x04\x00a\x00",
		"extension":         "2000000000 -1 0\n-2000000000 1 0\n2000000000 2 0\n2000000000 0\n2 0\n0\n",
		"unused bad lemma":  "-9 8 0\n9 8 0\n-8 7 0\n-8 -7 5 0\n" + plain,
		"a reason deleted":  "1 2 0\n1 0\nd 1 0\n2 0\n0\n",
		"one of two copies": "1 2 0\n1 2 0\nd 1 2 0\nd 1 2 3 0\n1 0\n2 0\n",
	} {
		if err := verify(t.Context(), allSigns(t), strings.NewReader(proof)); err != nil {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func TestDamagedProofsAreRefused(t *testing.T) {
	for proof, want := range map[string]string{
		"":                                     "without refuting",
		"1 2 0\n1 0\n":                         "without refuting",
		"0\n":                                  "line 1: the clause does not follow",
		"1 2 0\n1 0\n0\n":                      "line 3: the clause does not follow",
		"d 1 2 3 0\n1 2 0\n1 0\n2 0\n0\n":      "line 2: the clause does not follow",
		"-4 1 0\n-4 2 0\n4 0\n0\n":             "line 3: the clause does not follow",
		"1 2 0\n1":                             "cut short",
		"1 2 0\n1 x 0":                         "line 2: 'x'",
		"1 2 0\n4294967297 0":                  "too large",
		"a\x02\x04\x00a\x02":                   "cut short",
		"a\x02\x04\x00x\x02\x00":               "step 2: a step starts",
		"a\x81\x80\x80\x80\x80\x01\x00":        "too large",
		"a\x02\x04\x00a\x02\x00a\x00a\x04\x00": "step 3: the clause does not follow",
	} {
		err := verify(t.Context(), allSigns(t), strings.NewReader(proof))
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", proof, err, want)
		}
	}
}

func TestConflictingUnitsDoNotMakeAnyTextAProof(t *testing.T) {
	f := testkit.Formula(t, []int{1}, []int{-1, 2}, []int{-1, -2})
	for proof, isValid := range map[string]bool{
		"0\n": true, "a\x00": true, "2 0\n0\n": true, "4 0 1 2 3 0\n": true, "a\x08\x00\x02\x04\x06\x00": true,
		"": false, "s UNSATISFIABLE\n": false, "Once upon a time": false, "certainly so": false, "1 2": false, "2 0\n": false,
		"4 0 77 88 0\n": false, "4 0 0\n": false, "4 0 1 0\n": false, "2 0 1 0\n": false, "4 2 0 1 2 0\n": false, "a\x08\x00\x02\x00": false,
	} {
		if err := verify(t.Context(), f, strings.NewReader(proof)); (err == nil) != isValid {
			t.Errorf("%q: %v", proof, err)
		}
	}
}

func TestAProofEndsAtTheMemoryLimit(t *testing.T) {
	var numbered strings.Builder
	for id := 9; id < 1e5; id++ {
		fmt.Fprintln(&numbered, id, "1 -1 0 0")
	}
	for _, proof := range []string{strings.Repeat("1 ", 1e6), "a" + strings.Repeat("\x02", 1e6), strings.Repeat("1 2 0\n", 1e5), numbered.String()} {
		_, err := check.Refutation(t.Context(), allSigns(t), strings.NewReader(proof), check.Options{Memory: 1e6})
		if !errors.Is(err, check.ErrMemory) {
			t.Errorf("%.20q: %v", proof, err)
		}
	}
}

func TestProofOfANearbyFormulaNeverRefutesASatisfiableOne(t *testing.T) {
	f := testkit.Pigeonhole(6) // satisfiable without any one clause
	var proof bytes.Buffer
	_, err := portfolio.Solve(t.Context(), f, portfolio.Options{Threads: 1, Proof: &proof})
	testkit.Must(t, err)
	testkit.MustRefute(t, f, proof.Bytes())
	for missing := range f.NumClauses() {
		var weaker cnf.Formula
		for _, clause := range slices.Delete(slices.Collect(f.Clauses()), missing, missing+1) {
			weaker.AddLits(clause)
		}
		if verify(t.Context(), &weaker, bytes.NewReader(proof.Bytes())) == nil {
			t.Fatalf("verified without clause %d", missing+1)
		}
	}
}

func TestRandomStepsNeverRefuteASatisfiableFormula(t *testing.T) {
	testkit.Rounds(t, 20_000, func(rng *random.Source) {
		f := testkit.Planted(5, rng.Below(25), 2+rng.Below(2), rng.Uint64())
		known := slices.Collect(f.Clauses())
		var proof strings.Builder
		for range 30 {
			clause := make([]cnf.Lit, 1+rng.Below(3))
			for i := range clause {
				clause[i] = cnf.Lit(rng.Below(14))
			}
			known = append(known, clause)
			if rng.Bool() {
				clause = known[rng.Below(len(known))]
				proof.WriteString("d ")
			}
			fmt.Fprintln(&proof, strings.Trim(fmt.Sprint(clause), "[]"), 0)
		}
		if verify(t.Context(), f, strings.NewReader(proof.String()+"0\n")) == nil {
			t.Errorf("verified %s for %v", &proof, slices.Collect(f.Clauses()))
		}
	})
}

// FuzzProof holds that no bytes refute a satisfiable formula.
func FuzzProof(f *testing.F) {
	f.Add([]byte("1 2 0\nd 1 2 3 0\n1 0\n2 0\n0\n"))
	f.Add([]byte("a\x02\x04\x00d\x02\x04\x06\x00a\x02\x00a\x04\x00a\x00"))
	var formula cnf.Formula
	for _, clause := range slices.Collect(allSigns(f).Clauses())[1:] {
		formula.AddLits(clause)
	}
	f.Fuzz(func(t *testing.T, proof []byte) {
		if verify(context.Background(), &formula, bytes.NewReader(proof)) == nil {
			t.Error("a satisfiable formula was refuted")
		}
	})
}

func verify(ctx context.Context, f *cnf.Formula, r io.Reader) error {
	_, err := check.Refutation(ctx, f, r, check.Options{})
	return err
}
