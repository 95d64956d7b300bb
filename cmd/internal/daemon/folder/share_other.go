//go:build !unix

package folder

import "io/fs"

// share has nothing to do where a new file takes its permissions from its folder.
func (*Folder) share(string, fs.FileMode) {}
