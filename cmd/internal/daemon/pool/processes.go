package pool

import (
	"fmt"
	"slices"
	"time"

	"github.com/satfolio/satfolio/affinity"
	"github.com/satfolio/satfolio/cmd/internal/daemon/execute"
	"github.com/satfolio/satfolio/cmd/internal/daemon/folder"
)

// This file is how the pool does what the schedule decides. All of it needs the pool's mutex.

func (p *Pool) claimCPUs() {
	if p.claim == nil && p.pin {
		p.claim, _ = affinity.ClaimCPUs(len(p.schedule.cores)) // without one the system places the jobs
	}
}

func (p *Pool) releaseCPUs() {
	if p.claim != nil {
		p.claim.Release()
	}
	p.claim = nil
}

func (p *Pool) cpus(t *ticket) (cpus []int) {
	for _, core := range t.cores {
		if p.claim != nil {
			cpus = append(cpus, p.claim.CPUs[core])
		}
	}
	return cpus
}

func (p *Pool) start(t *ticket) {
	o := t.task.Spec
	o.Draft, o.Threads, o.CPUs = folder.NewDraft(), t.width, p.cpus(t)
	c, err := p.hire(o.CPUs)
	if err != nil {
		p.holdOff(fmt.Errorf("no process can be started: %w", err))
		return
	}
	if c.confine(o.CPUs); len(o.CPUs) != o.Threads {
		o.CPUs = nil
	}
	c.task, c.draft, t.task.child = t.task, o.Draft, c
	if c.send(command{Spec: &o}); t.task.stopping != "" {
		c.send(command{Stop: t.task.stopping})
	}
}

// hire prefers a child that is on those CPUs already.
func (p *Pool) hire(cpus []int) (*child, error) {
	if len(p.spare) > 0 {
		i := max(0, slices.IndexFunc(p.spare, func(c *child) bool { return slices.Equal(c.cpus, cpus) }))
		c := p.spare[i]
		p.spare = slices.Delete(p.spare, i, i+1)
		return c, nil
	}
	c, err := startChild()
	if err == nil {
		p.children.Go(func() {
			cause := c.listen(func(r report) { p.update(func() { p.heard(c, r) }) })
			p.update(func() { p.ended(c, cause) })
			execute.Discard(p.folder, c.draft)
		})
	}
	return c, err
}

func (p *Pool) pause(t *ticket) {
	if c := t.task.child; c != nil {
		c.setPaused(true)
	}
}

func (p *Pool) resume(t *ticket) {
	if c := t.task.child; c != nil {
		c.confine(p.cpus(t))
		c.setPaused(false)
	}
}

func (p *Pool) kill(t *ticket) {
	if c := t.task.child; c != nil {
		c.kill()
		c.task = nil
	}
	t.task.child, t.task.progress, t.stalled = nil, nil, false
}

// release parts a task from the child that has finished it.
func (p *Pool) release(t *Task, reusable bool) {
	c := t.child
	c.task, c.draft, c.idleSince, t.child = nil, "", p.schedule.now, nil
	// One that was moved in the middle of a job may have put threads back where they were.
	if reusable && !c.everPaused && len(p.spare) < len(p.schedule.cores) {
		p.spare = append(p.spare, c)
	} else {
		c.kill()
	}
}

func (p *Pool) dismissSpare(idleFor time.Duration) {
	p.spare = slices.DeleteFunc(p.spare, func(c *child) bool {
		due := p.schedule.now.Sub(c.idleSince) >= idleFor
		if due {
			c.kill()
		}
		return due
	})
}
