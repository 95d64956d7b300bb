//go:build unix

package main

import (
	"context"
	"errors"
	"io/fs"
	"os"

	"golang.org/x/sys/unix"
)

// whileRead returns a context that ends once standard output is a pipe or a socket that nobody reads any more. A
// search prints nothing until its answer, so no failed write would tell.
func whileRead(parent context.Context) context.Context {
	if info, err := os.Stdout.Stat(); err != nil || info.Mode()&(fs.ModeNamedPipe|fs.ModeSocket) == 0 {
		return parent
	}
	ctx, cancel := context.WithCancel(parent)
	go func() {
		watched := []unix.PollFd{{Fd: int32(unix.Stdout)}} // errors and hang-ups are reported unasked
		for {
			if _, err := unix.Poll(watched, -1); watched[0].Revents&(unix.POLLERR|unix.POLLHUP) != 0 {
				cancel()
			} else if errors.Is(err, unix.EINTR) {
				continue
			}
			return
		}
	}()
	return ctx
}
