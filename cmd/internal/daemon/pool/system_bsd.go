//go:build unix && !linux

package pool

import (
	"os"
	"syscall"
)

func ownExecutable() (string, error) { return os.Executable() }

// childAttributes give a child a process group, so that it gets SIGHUP if it is orphaned while
// paused. One that runs sees its input end.
func childAttributes() *syscall.SysProcAttr { return &syscall.SysProcAttr{Setpgid: true} }
