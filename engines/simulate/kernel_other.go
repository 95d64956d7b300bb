//go:build !amd64 || checked

package simulate

func execute(code []instruction, blocks []block, alive *block) int {
	return executePortably(code, blocks, alive)
}
