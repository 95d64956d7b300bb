//go:build !linux

package daemon

import "os"

func hasWriter(*os.Root, string) (open, known bool) { return false, false }
