//go:build unix

package pool

import (
	"os"
	"syscall"
)

// signalPause fails only if the process has ended, which its listener reports.
func signalPause(process *os.Process, paused bool) {
	if paused {
		_ = process.Signal(syscall.SIGSTOP)
	} else {
		_ = process.Signal(syscall.SIGCONT)
	}
}
