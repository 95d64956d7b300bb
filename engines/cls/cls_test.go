package cls

import (
	"testing"

	"github.com/satfolio/satfolio/benchmarks/testkit"
	"github.com/satfolio/satfolio/engines"
	"github.com/satfolio/satfolio/share"
)

func TestLongerViolatedClausesWeighMoreThanAnyNumberOfShorter(t *testing.T) {
	if compareGains([]int32{2: -100, 3: 1}, []int32{2: 100}) <= 0 || compareGains([]int32{2: 1, 5: 0}, nil) <= 0 {
		t.Error("the comparison is not lexicographic from the longest")
	}
}

func TestDerivedClausesStayWithinTheirRoom(t *testing.T) {
	params := Describe().Values(0)
	params["literals"] = 2000
	s := Describe().New(engines.Setup{
		Formula: testkit.Random(100, 600, 3, 1),
		Params:  params,
		Port:    share.Connect(1, 0, 0)[0],
	}).(*solver)
	defer s.Close()
	for s.Counts.Conflicts < 5000 {
		if outcome := s.Step(1000); outcome != engines.Paused || s.derivedLiterals > 2000+1000 {
			t.Fatalf("outcome %d with %d derived literals", outcome, s.derivedLiterals)
		}
	}
}
