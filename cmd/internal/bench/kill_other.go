//go:build !unix

package bench

import "os/exec"

func killWithChildren(*exec.Cmd) {}
