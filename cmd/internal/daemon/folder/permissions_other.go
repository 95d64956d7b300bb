//go:build !unix

package folder

import "io/fs"

// grantToDaemon has nothing to do where a new file takes its permissions from its folder.
func (*Folder) grantToDaemon(string, fs.FileMode) {}

func ownersOf(fs.FileInfo) (uid, gid int) { return -1, -1 }
