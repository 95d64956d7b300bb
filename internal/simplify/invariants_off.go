//go:build !checked

package simplify

// checkInvariants does nothing without the build tag "checked".
func (*Simplifier) checkInvariants() {}
