package circuit

import (
	"slices"
	"testing"

	"github.com/satfolio/satfolio/benchmarks/testkit"
	"github.com/satfolio/satfolio/internal/base/random"
)

func randomCode(rng *random.Source, length int, operations Operation) ([]Instruction, []Block) {
	code := make([]Instruction, length)
	blocks := make([]Block, 100)
	for i := range blocks {
		for word := range blocks[i] {
			blocks[i][word] = rng.Uint64()
		}
	}
	pick := func() uint32 { return uint32(rng.Below(len(blocks))) }
	for i := range code {
		code[i] = Instruction{Operation(rng.Below(int(operations))), pick(), pick(), pick()}
	}
	return code, blocks
}

func TestTheKernelAgreesWithItsPortableTwin(t *testing.T) {
	testkit.Rounds(t, 300, func(rng *random.Source) {
		code, blocks := randomCode(rng, rng.Below(60), Forbid+1)
		twins := slices.Clone(blocks)
		alive := Block(slices.Repeat([]uint64{allPatterns}, len(Block{})))
		twinAlive := alive
		got := Execute(code, blocks, &alive)
		want := executePortably(code, twins, &twinAlive)
		if got != want || alive != twinAlive || !slices.Equal(blocks, twins) {
			t.Errorf("they differ; one stopped at %d and the other at %d of %v", got, want, code)
		}
	})
}

func BenchmarkKernel(b *testing.B) {
	rng := random.New(1, 0)
	code, blocks := randomCode(&rng, 1000, Require)
	for name, kernel := range map[string]func([]Instruction, []Block, *Block) int{
		"chosen":   Execute,
		"portable": executePortably[Block],
	} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				kernel(code, blocks, new(Block))
			}
		})
	}
}
