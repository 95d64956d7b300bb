package affinity

import (
	"fmt"
	"os"
	"slices"
	"testing"
	"time"
)

// claim keeps clear of any solver that runs beside the tests.
func claim(t *testing.T, n int) (*Claim, error) {
	if cpus := len(allowedCPUs()); cpus < 2 || Cores() < cpus {
		t.Skip("needs two CPUs to pin to")
	}
	return claimCPUs(n, fmt.Sprint("satfolio-test-", os.Getpid()))
}

func TestClaimsNeverOverlap(t *testing.T) {
	half := Cores() / 2
	first, err1 := claim(t, half)
	second, err2 := claim(t, Cores()-half)
	if err1 != nil || err2 != nil {
		t.Fatal(err1, err2)
	}
	defer second.Release()
	if slices.ContainsFunc(first.CPUs, func(cpu int) bool { return slices.Contains(second.CPUs, cpu) }) {
		t.Errorf("%v overlaps %v", first.CPUs, second.CPUs)
	}
	if _, err := claim(t, 1); err == nil {
		t.Error("a CPU was claimed twice")
	}
	first.Release()
	again, err := claim(t, half)
	if err != nil {
		t.Fatal(err)
	}
	again.Release()
}

func TestPinHoldsUntilUndoneOrCrowded(t *testing.T) {
	c, err := claim(t, 1)
	if err != nil {
		t.Fatal(err)
	}
	defer c.Release()
	pin, err := c.Pin(0)
	if err != nil {
		t.Skip(err)
	}
	defer pin.Undo()
	if got := allowedCPUs(); !slices.Equal(got, c.CPUs) {
		t.Errorf("the thread may run on %v, want %v", got, c.CPUs)
	}
	pin.since = pin.since.Add(-time.Hour) // as if it had hardly run since
	if !pin.YieldIfCrowded() || !slices.Equal(allowedCPUs(), c.allowed) {
		t.Errorf("a crowded thread is still held on %v", allowedCPUs())
	}
}
