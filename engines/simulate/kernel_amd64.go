//go:build !checked

package simulate

import "golang.org/x/sys/cpu"

// execute is executePortably, with vector instructions where the processor has them.
func execute(code []instruction, blocks []block, alive *block) int {
	if cpu.X86.HasAVX2 {
		return executeAVX2(code, blocks, alive)
	}
	return executePortably(code, blocks, alive)
}

//go:noescape
func executeAVX2(code []instruction, blocks []block, alive *block) int
