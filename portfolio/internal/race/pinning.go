package race

import "github.com/satfolio/satfolio/affinity"

// unpinned is the CPU of a worker that the system places.
const unpinned = -1

// pinning holds the CPUs that the workers are pinned to, one for each.
type pinning struct {
	claim    *affinity.Claim // nil if they are not pinned
	messages *messages
}

// claimCPUs takes the granted CPUs, or looks for free ones if there are none.
func (p *pinning) claimCPUs(workers int, granted []int) {
	if len(granted) > 0 {
		p.claim = affinity.Granted(granted)
		return
	}
	var err error
	p.claim, err = affinity.ClaimCPUs(workers)
	if err != nil {
		p.messages.note("running unpinned: %v", err)
	}
}

func (p *pinning) release() {
	if p.claim != nil {
		p.claim.Release()
	}
}

// A thread is where a worker runs.
type thread struct {
	pin      *affinity.Pin // nil if it was never pinned
	cpu      int
	messages *messages
}

// pin pins the calling goroutine to the worker's CPU, if it can.
func (p *pinning) pin(worker int) *thread {
	if p.claim == nil {
		return &thread{cpu: unpinned}
	}
	pin, err := p.claim.Pin(worker)
	if err != nil {
		p.messages.note("running unpinned: %v", err)
		return &thread{cpu: unpinned}
	}
	return &thread{pin: pin, cpu: p.claim.CPUs[worker], messages: p.messages}
}

func (t *thread) yieldIfCrowded() {
	if t.pin == nil {
		return
	}
	yielded := t.pin.YieldIfCrowded()
	if yielded {
		t.messages.note("a worker was unpinned: another program is busy on CPU %d", t.cpu)
		t.cpu = unpinned
	}
}

func (t *thread) unpin() {
	if t.pin != nil {
		t.pin.Undo()
	}
}
