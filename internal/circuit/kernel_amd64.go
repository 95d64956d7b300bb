//go:build !checked

package circuit

import "golang.org/x/sys/cpu"

// Execute is executePortably on wide blocks, with vector instructions where the processor has them.
func Execute(code []Instruction, blocks []Block, alive *Block) int {
	if cpu.X86.HasAVX2 {
		return executeAVX2(code, blocks, alive)
	}
	return executePortably(code, blocks, alive)
}

//go:noescape
func executeAVX2(code []Instruction, blocks []Block, alive *Block) int
