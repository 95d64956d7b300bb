//go:build !unix

package runner

import "os/exec"

func killWithChildren(*exec.Cmd) {}
