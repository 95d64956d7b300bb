package race

import (
	"math"
	"slices"
	"sync"

	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/engines"
	"github.com/satfolio/satfolio/portfolio/internal/mix"
)

const (
	// portBytes is charged to every engine, for its ring and its filter of duplicates.
	portBytes = 512 << 10

	// bytesPerVariable is charged once, for the table of units and the model.
	bytesPerVariable = 20

	// headroomOneIn is the part of their estimates that several engines must have to spare. CDCL needs
	// that much to simplify, and fewer that can are faster than more that cannot.
	headroomOneIn = 2
)

// A memoryBudget keeps to the limit by accounting, which works the same with other solvers in
// the process. Each engine is charged its estimate, and then the most that it has reported.
// When the sum is too much, engines are dropped: first those that cannot refute, then those that
// are not complete, and the last in the mix before the first.
type memoryBudget struct {
	limit    int64 // bytes; 0 is none
	input    *cnf.Formula
	messages *messages
	capacity int64 // bytes for all the engines together; changed only between rounds

	mu       sync.Mutex // during a round, guards exceeded and each runner's bytes
	exceeded bool       // some engine was left out or dropped
}

// estimateBytes returns what an engine needs to start on f.
func estimateBytes(e mix.Entry, f *cnf.Formula) int64 {
	if e.Engine.Memory == nil {
		return portBytes
	}
	return portBytes + e.Engine.Memory(f)
}

// setFormula sets the capacity to what the limit leaves for engines on f.
func (b *memoryBudget) setFormula(f *cnf.Formula) {
	if b.limit == 0 {
		b.capacity = math.MaxInt64
		return
	}
	b.capacity = b.limit - b.input.Bytes() - bytesPerVariable*int64(f.NumVars())
	if f != b.input {
		b.capacity -= f.Bytes()
	}
}

// admit returns the entries that there is memory to start.
func (b *memoryBudget) admit(entries []mix.Entry, need func(mix.Entry) int64) []mix.Entry {
	wanted := countStarting(entries)
	entries = slices.DeleteFunc(entries, func(e mix.Entry) bool { return need(e) > b.capacity })
	var total int64
	for _, e := range entries {
		total += need(e)
	}
	for len(entries) > 1 && total+total/headroomOneIn > b.capacity {
		i := slices.IndexFunc(entries, func(e mix.Entry) bool { return e.Start == mix.Standby })
		if i < 0 {
			i = firstToDrop(entries, func(e mix.Entry) engines.Description { return e.Engine })
		}
		total -= need(entries[i])
		entries = slices.Delete(entries, i, i+1)
	}
	if admitted := countStarting(entries); admitted < wanted {
		b.exceeded = true
		b.messages.warn("the memory limit leaves room for %d of %d engines", admitted, wanted)
	}
	return entries
}

// countStarting leaves out the entries on standby, since the mix is whole without them.
func countStarting(entries []mix.Entry) (count int) {
	for _, e := range entries {
		if e.Start != mix.Standby {
			count++
		}
	}
	return count
}

// spare returns the bytes that are not charged to any of the runners.
func (b *memoryBudget) spare(runners []*Runner) int64 {
	spare := b.capacity
	for _, r := range runners {
		spare -= r.bytes
	}
	return spare
}

// divide tells the engines that are not yet built how far they can grow.
func (b *memoryBudget) divide(runners []*Runner) {
	if b.limit == 0 {
		return
	}
	spare := b.spare(runners)
	for _, r := range runners {
		r.setup.Memory = r.bytes + spare/int64(len(runners))
	}
}

// charge records the bytes that a runner reports after a step, and reports whether it may go on.
// That may drop any of all the runners.
func (b *memoryBudget) charge(runner *Runner, bytes int64, all []*Runner) (fits bool) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if bytes > runner.bytes {
		runner.bytes = bytes
		b.dropUntilFit(all)
	}
	return !runner.retired.Load()
}

func (b *memoryBudget) dropUntilFit(all []*Runner) {
	var running []*Runner
	var total int64
	for _, r := range all {
		if !r.retired.Load() && !r.deferred {
			running = append(running, r)
			total += r.bytes
		}
	}
	for len(running) > 0 && total > b.capacity {
		i := slices.IndexFunc(running, func(r *Runner) bool { return r.bytes > b.capacity })
		if i < 0 {
			i = firstToDrop(running, func(r *Runner) engines.Description { return r.entry.Engine })
		}
		dropped := running[i]
		dropped.retired.Store(true)
		total -= dropped.bytes
		running = slices.Delete(running, i, i+1)
		b.exceeded = true
		b.messages.warn("engine %s on worker %d was dropped to stay within the memory limit",
			dropped.entry.Engine.Name, dropped.entry.Worker)
	}
}

// firstToDrop returns the index of the engine that an answer depends on least.
func firstToDrop[T any](items []T, describe func(T) engines.Description) int {
	first := len(items) - 1
	for i, item := range slices.Backward(items) {
		engine := describe(item)
		if !engine.Refutes {
			return i
		}
		if !engine.Complete && describe(items[first]).Complete {
			first = i
		}
	}
	return first
}
