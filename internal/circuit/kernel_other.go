//go:build !amd64 || checked

package circuit

// Execute is executePortably, on wide blocks.
func Execute(code []Instruction, blocks []Block, alive *Block) int {
	return executePortably(code, blocks, alive)
}
