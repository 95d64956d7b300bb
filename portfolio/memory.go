package portfolio

import (
	"fmt"
	"math"
	"slices"

	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/engines"
)

// Memory is kept by accounting, which works the same with other solvers in the
// process. Each engine is charged its estimate, and then the most that it has
// reported. When the sum is too much, engines go: first those that cannot refute,
// then those that are not complete, and the last in the mix before the first.

func (e entry) memory(f *cnf.Formula) int64 {
	const port = 512 << 10
	if e.engine.Memory == nil {
		return port
	}
	return port + e.engine.Memory(f)
}

// leastNeeded returns the index of the engine to drop first.
func leastNeeded[T any](mix []T, describe func(T) engines.Description) int {
	least := len(mix) - 1
	for i, e := range slices.Backward(mix) {
		if !describe(e).Refutes {
			return i
		} else if !describe(e).Complete && describe(mix[least]).Complete {
			least = i
		}
	}
	return least
}

// roomFor returns the bytes that the limit leaves for engines on f.
func (r *race) roomFor(f *cnf.Formula) int64 {
	if r.options.Memory == 0 {
		return math.MaxInt64
	}
	const perVariable = 20 // the unit table and the model
	room := r.options.Memory - r.input.Bytes() - perVariable*int64(f.NumVars())
	if f != r.input {
		room -= f.Bytes()
	}
	return room
}

// shareOutMemory tells the engines that are not yet built how far they can grow.
func (r *race) shareOutMemory() {
	if r.options.Memory > 0 {
		spare := r.spare()
		for _, runner := range r.runners {
			runner.setup.Memory = runner.report.bytes + spare/int64(len(r.runners))
		}
	}
}

// admit returns the entries that there is memory to start.
func (r *race) admit(entries []entry, f *cnf.Formula) []entry {
	r.room = r.roomFor(f)
	wanted := len(entries)
	need := func(e entry) int64 {
		if before, stays := r.predecessor(e); stays {
			return e.memory(before.stage.formula)
		}
		return e.memory(f)
	}
	entries = slices.DeleteFunc(entries, func(e entry) bool { return need(e) > r.room })
	var total int64
	for _, e := range entries {
		total += need(e)
	}
	for len(entries) > 0 && total > r.room {
		i := leastNeeded(entries, func(e entry) engines.Description { return e.engine })
		total -= need(entries[i])
		entries = slices.Delete(entries, i, i+1)
	}
	if len(entries) < wanted {
		r.shortOfMemory("the memory limit leaves room for %d of %d engines", len(entries), wanted)
	}
	return entries
}

// spare returns the bytes that are not charged to any runner.
func (r *race) spare() int64 {
	spare := r.room
	for _, runner := range r.runners {
		spare -= runner.report.bytes
	}
	return spare
}

// evictUntilFit needs the race's mutex.
func (r *race) evictUntilFit() {
	var running []*runner
	var total int64
	for _, runner := range r.runners {
		if !runner.report.retired {
			running, total = append(running, runner), total+runner.report.bytes
		}
	}
	for len(running) > 0 && total > r.room {
		i := slices.IndexFunc(running, func(runner *runner) bool { return runner.report.bytes > r.room })
		if i < 0 {
			i = leastNeeded(running, func(runner *runner) engines.Description { return runner.engine })
		}
		running[i].report.retired = true
		total -= running[i].report.bytes
		r.shortOfMemory("engine %s on worker %d was dropped to stay within the memory limit", running[i].engine.Name, running[i].worker)
		running = slices.Delete(running, i, i+1)
	}
}

func (r *race) shortOfMemory(format string, args ...any) {
	r.result.Warnings = append(r.result.Warnings, fmt.Sprintf(format, args...))
	if r.result.Status == Unknown {
		r.result.Reason = OutOfMemory
	}
}
