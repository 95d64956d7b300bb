package daemon

import (
	"errors"
	"os"

	"golang.org/x/sys/unix"
)

// hasWriter asks for a read lease, which the kernel refuses while anyone has the
// file open for writing. Only the file's owner, or a process with CAP_LEASE, may ask.
func hasWriter(root *os.Root, name string) (open, known bool) {
	file, err := root.OpenFile(name, os.O_RDONLY|unix.O_NONBLOCK, 0)
	if err != nil {
		return false, false
	}
	defer file.Close() // which ends the lease
	var system unix.Statfs_t
	if unix.Fstatfs(int(file.Fd()), &system) == nil && system.Type == unix.NFS_SUPER_MAGIC {
		return false, false // NFS refuses leases with the same error, writer or not
	}
	_, err = unix.FcntlInt(file.Fd(), unix.F_SETLEASE, unix.F_RDLCK)
	return err != nil, err == nil || errors.Is(err, unix.EAGAIN)
}
