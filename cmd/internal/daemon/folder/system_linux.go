package folder

import (
	"errors"
	"io/fs"
	"syscall"
	"time"

	"golang.org/x/sys/unix"
)

// HasWriter asks for a read lease, which the kernel refuses while anyone has the file open for
// writing. Only the file's owner, or a process with CAP_LEASE, may ask.
func (f *Folder) HasWriter(name string) (open, known bool) {
	file, err := openRegular(f.Root, name)
	if err != nil {
		return false, false
	}
	defer file.Close()
	var system unix.Statfs_t
	if unix.Fstatfs(int(file.Fd()), &system) == nil && system.Type == unix.NFS_SUPER_MAGIC {
		return false, false // NFS refuses leases with the same error, writer or not
	}
	if _, err = unix.FcntlInt(file.Fd(), unix.F_SETLEASE, unix.F_RDLCK); err != nil {
		return errors.Is(err, unix.EAGAIN), errors.Is(err, unix.EAGAIN)
	}
	// Closing would not end it if a child that is being started has the descriptor.
	_, _ = unix.FcntlInt(file.Fd(), unix.F_SETLEASE, unix.F_UNLCK)
	return false, true
}

// MovedAt is the time of the last change to a file's inode, which a rename is.
func MovedAt(info fs.FileInfo) time.Time { return time.Unix(info.Sys().(*syscall.Stat_t).Ctim.Unix()) }
