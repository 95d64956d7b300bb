//go:build unix

package folder

import (
	"io/fs"
	"os"
	"path"
	"syscall"
)

func ownersOf(info fs.FileInfo) (uid, gid int) {
	stat := info.Sys().(*syscall.Stat_t)
	return int(stat.Uid), int(stat.Gid)
}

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
	uid, gid := ownersOf(parent)
	_, ownGroup := ownersOf(own)
	mode := own.Mode()
	if os.Geteuid() == 0 && uid != 0 {
		_ = f.Lchown(name, uid, -1)
	}
	if parent.Mode()&0o020 != 0 && (ownGroup == gid || f.Lchown(name, -1, gid) == nil) {
		mode |= permission << 3
	}
	if parent.Mode()&0o002 != 0 {
		mode |= permission<<3 | permission
	}
	if mode != own.Mode() {
		_ = f.Chmod(name, mode)
	}
}
