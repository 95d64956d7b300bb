//go:build unix

package service

import (
	"os"
	"os/signal"
	"syscall"
)

// Drains signals on each SIGUSR1.
func (*Manager) Drains() <-chan os.Signal {
	drains := make(chan os.Signal, 1)
	signal.Notify(drains, syscall.SIGUSR1)
	return drains
}
