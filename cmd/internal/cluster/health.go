package cluster

import (
	"fmt"
	"log/slog"
	"maps"
	"slices"
	"strings"
	"sync"
	"time"
)

// problemLifetime is how long a problem stands after it was last met.
const problemLifetime = 15 * time.Second

// The kinds of problem, beside denials.
const (
	problemFull  = "full"
	problemFetch = "fetch"
)

// health keeps track of what is wrong with the broker, and logs each cause once.
type health struct {
	log *slog.Logger

	mu       sync.Mutex
	outage   error // since the last success
	loggedAt time.Time
	problems map[string]problem // by kind; those that leave some operations working
	denial   problem            // the latest refused permission
}

type problem struct {
	err error
	at  time.Time
}

// noteOutage takes the outcome of an operation.
func (h *health) noteOutage(err error) {
	h.mu.Lock()
	defer h.mu.Unlock()
	isNew := err != nil && (h.outage == nil ||
		!strings.HasSuffix(h.outage.Error(), err.Error()) && time.Since(h.loggedAt) > problemLifetime)
	if isNew {
		h.loggedAt = time.Now()
		h.log.Warn("the broker cannot be used; will keep trying", "error", err)
		h.outage = fmt.Errorf("the broker cannot be used: %w", err)
	} else if err == nil && h.outage != nil {
		h.log.Warn("the broker is back")
		h.outage = nil
	}
}

func (h *health) noteProblem(kind string, err error) {
	h.mu.Lock()
	defer h.mu.Unlock()
	// One that is met only now and then is not logged each time.
	if earlier, known := h.problems[kind]; !known || time.Since(earlier.at) > time.Hour {
		h.log.Warn(err.Error())
	}
	h.problems[kind] = problem{err, time.Now()}
}

func (h *health) resolve(kind string) {
	h.mu.Lock()
	defer h.mu.Unlock()
	if p, known := h.problems[kind]; known {
		h.problems[kind] = problem{at: p.at}
	}
}

// noteDenial takes an error that the broker has sent of its own accord.
func (h *health) noteDenial(err error) {
	kind := violation.FindString(err.Error())
	if kind == "" {
		return
	}
	err = fmt.Errorf("the broker denies what satfolio needs (%w); docs/cluster.md lists the permissions", err)
	h.noteProblem(kind, err)
	if hint.MatchString(kind) {
		h.resolve(kind)
		return
	}
	h.mu.Lock()
	defer h.mu.Unlock()
	h.denial = problem{err, time.Now()}
}

func (h *health) deniedSince(t time.Time) error {
	h.mu.Lock()
	defer h.mu.Unlock()
	if h.denial.at.Before(t) {
		return nil
	}
	return h.denial.err
}

// bar says why a worker gets no jobs, if the broker refuses them.
func (h *health) bar() error {
	h.mu.Lock()
	defer h.mu.Unlock()
	for _, p := range []problem{h.denial, h.problems[problemFetch]} {
		if time.Since(p.at) < problemLifetime {
			return p.err
		}
	}
	return nil
}

func (h *health) currentOutage() error {
	h.mu.Lock()
	defer h.mu.Unlock()
	return h.outage
}

// list says why the broker cannot be used, or not fully.
func (h *health) list() (texts []string) {
	h.mu.Lock()
	defer h.mu.Unlock()
	if h.outage != nil {
		texts = append(texts, h.outage.Error())
	}
	for _, kind := range slices.Sorted(maps.Keys(h.problems)) {
		if p := h.problems[kind]; p.err != nil && time.Since(p.at) < problemLifetime {
			texts = append(texts, p.err.Error())
		}
	}
	return texts
}
