//go:build !checked

package cdcl

type invariants struct{}

// check does nothing without the build tag "checked".
func (*invariants) check(*solver) {}
