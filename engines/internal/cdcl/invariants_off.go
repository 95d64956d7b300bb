//go:build !checked

package cdcl

type invariants struct{}

// checkInvariants does nothing without the build tag "checked".
func (*solver) checkInvariants() {}
