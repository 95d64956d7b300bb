//go:build !unix

package service

import "os"

// Drains never signals, since this system has no SIGUSR1.
func (*Manager) Drains() <-chan os.Signal { return nil }
