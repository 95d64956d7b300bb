package pool

import "syscall"

// ownExecutable is this very program, even after an upgrade has replaced its file.
func ownExecutable() (string, error) { return "/proc/self/exe", nil }

// childAttributes have the kernel kill a child with its parent, even a paused one. The signal
// follows the thread that started the child, and no thread of a pool's process ends early.
func childAttributes() *syscall.SysProcAttr {
	return &syscall.SysProcAttr{Setpgid: true, Pdeathsig: syscall.SIGKILL}
}
