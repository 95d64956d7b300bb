package testkit

import "testing/fstest"

// SystemFiles stands in for /proc and /sys, where each file ends in a newline.
func SystemFiles(files map[string]string) fstest.MapFS {
	root := fstest.MapFS{}
	for name, content := range files {
		root[name] = &fstest.MapFile{Data: []byte(content + "\n")}
	}
	return root
}
