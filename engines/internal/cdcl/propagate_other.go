//go:build !amd64 || checked

package cdcl

func (s *solver) propagateUntil(limit int64) ref { return s.propagatePortably(limit) }
