package simulate

// laneInputs is how many inputs take all their values at once, an assignment to each lane.
const laneInputs = 11

// A block is one signal's value in every lane.
type block [1 << laneInputs / 64]uint64

const blockBytes = 1 << laneInputs / 8

type operation uint32

// The assembly kernel relies on this order.
const (
	and     operation = iota // out = a and b
	xor                      // out = a xor b
	andNot                   // out = a and not b
	or                       // out = a or b
	require                  // lanes in which a is false drop out
	forbid                   // lanes in which a is true drop out
)

type instruction struct {
	op        operation
	out, a, b uint32 // blocks
}

// executePortably runs code until no lane is alive, and returns the index of the check at which
// that happened, or len(code).
func executePortably(code []instruction, blocks []block, alive *block) int {
	for n, in := range code {
		out, a, b := &blocks[in.out], &blocks[in.a], &blocks[in.b]
		switch in.op {
		case and:
			for i := 0; i < len(out); i += 4 {
				out[i], out[i+1], out[i+2], out[i+3] = a[i]&b[i], a[i+1]&b[i+1], a[i+2]&b[i+2], a[i+3]&b[i+3]
			}
		case xor:
			for i := 0; i < len(out); i += 4 {
				out[i], out[i+1], out[i+2], out[i+3] = a[i]^b[i], a[i+1]^b[i+1], a[i+2]^b[i+2], a[i+3]^b[i+3]
			}
		case andNot:
			for i := 0; i < len(out); i += 4 {
				out[i], out[i+1], out[i+2], out[i+3] = a[i]&^b[i], a[i+1]&^b[i+1], a[i+2]&^b[i+2], a[i+3]&^b[i+3]
			}
		case or:
			for i := 0; i < len(out); i += 4 {
				out[i], out[i+1], out[i+2], out[i+3] = a[i]|b[i], a[i+1]|b[i+1], a[i+2]|b[i+2], a[i+3]|b[i+3]
			}
		default:
			var negation, some uint64
			if in.op == forbid {
				negation = ^negation
			}
			for i := range alive {
				alive[i] &= a[i] ^ negation
				some |= alive[i]
			}
			if some == 0 {
				return n
			}
		}
	}
	return len(code)
}

// laneBlock returns the values of the ith input that differs from lane to lane.
func laneBlock(i int) (b block) {
	for word := range b {
		if i < tableArguments {
			b[word] = uint64(argumentTables[i])
		} else {
			b[word] = -uint64(word >> (i - tableArguments) & 1)
		}
	}
	return b
}
