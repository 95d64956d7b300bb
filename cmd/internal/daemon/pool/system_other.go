//go:build !unix

package pool

import (
	"os"
	"syscall"
)

func ownExecutable() (string, error)        { return os.Executable() }
func childAttributes() *syscall.SysProcAttr { return nil }

// signalPause has no way to stop a process here, so a paused job shares the cores.
func signalPause(*os.Process, bool) {}
