//go:build unix

package folder

import (
	"io/fs"
	"os"
	"path"
	"syscall"
)

// grantToDaemon gives a permission (as in 0o4) on something new to whoever can write to its folder, since
// the daemon is among those. What cannot be changed stays as the umask has made it.
func (f *Folder) grantToDaemon(name string, permission fs.FileMode) {
	parent, err := f.Stat(path.Dir(name))
	if err != nil {
		return
	}
	own, err := f.Lstat(name)
	if err != nil {
		return
	}
	owner := parent.Sys().(*syscall.Stat_t)
	mode := own.Mode()
	if os.Geteuid() == 0 && owner.Uid != 0 {
		_ = f.Lchown(name, int(owner.Uid), -1)
	}
	if parent.Mode()&0o020 != 0 && (own.Sys().(*syscall.Stat_t).Gid == owner.Gid || f.Lchown(name, -1, int(owner.Gid)) == nil) {
		mode |= permission << 3
	}
	if parent.Mode()&0o002 != 0 {
		mode |= permission<<3 | permission
	}
	if mode != own.Mode() {
		_ = f.Chmod(name, mode)
	}
}
