package store

import (
	"cmp"
	"errors"
	"fmt"
	"log/slog"
	"maps"
	"regexp"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/nats-io/nats.go/jetstream"
)

// A Final error is one that trying again cannot mend.
type Final struct{ Err error }

func (f Final) Error() string { return f.Err.Error() }
func (f Final) Unwrap() error { return f.Err }

// A misconfigured error is one that only the broker's operator can mend. A service waits for that,
// and a command ends with it.
type misconfigured struct{ error }

// ErrGone is the cause when a job or one of its files is missing.
var ErrGone = errors.New("it is no longer on the broker")

// Errors of the JetStream API that its client has no names for.
const (
	codeAccountLimit     jetstream.ErrorCode = 10002
	codeServerLimit      jetstream.ErrorCode = 10023
	codeCannotReserve    jetstream.ErrorCode = 10047
	codeStoreFailed      jetstream.ErrorCode = 10077
	codeMaxBytesRequired jetstream.ErrorCode = 10113
	codeOverStreamLimit  jetstream.ErrorCode = 10122
)

func hasCode(err error, codes ...jetstream.ErrorCode) bool {
	var api *jetstream.APIError
	return errors.As(err, &api) && slices.Contains(codes, api.ErrorCode)
}

// isFull reports whether a write has met a limit on storage.
func isFull(err error) bool {
	return hasCode(err, codeAccountLimit, codeServerLimit, codeCannotReserve) ||
		hasCode(err, codeStoreFailed) && strings.Contains(err.Error(), "maximum")
}

func isAny(err error, targets ...error) bool {
	return slices.ContainsFunc(targets, func(target error) bool { return errors.Is(err, target) })
}

// ignore returns nil in place of the target.
func ignore(err, target error) error {
	if errors.Is(err, target) {
		return nil
	}
	return err
}

var (
	// violation matches the broker's complaint, up to the start of the subject. The rest may differ with every job.
	violation = regexp.MustCompile(`(?i)permissions violation for \w+ to "(\$JS\.API\.)?[^."]*(\.[^."]*)?`)

	// hint matches a violation that costs only time, since whoever listens polls too.
	hint = regexp.MustCompile(`"satfolio\.(wake|done|share)`)
)

// problemLifetime is how long a problem stands after it was last met.
const problemLifetime = 15 * time.Second

// The kinds of problem. Each violation is a kind too.
const (
	problemOutage  = "outage" // stands until the next success
	problemFull    = "full"
	problemFetch   = "fetch"
	problemDenial  = "denial"  // the latest violation that matters; not listed twice
	problemRefusal = "refusal" // the latest error that the broker has sent of its own accord; not listed
)

// health keeps track of what is wrong with the broker, and logs each cause once.
type health struct {
	log      *slog.Logger
	mu       sync.Mutex
	problems map[string]problem // by kind
}

type problem struct {
	err error
	at  time.Time
}

// set returns the problem that it replaces.
func (h *health) set(kind string, err error) problem {
	h.mu.Lock()
	defer h.mu.Unlock()
	earlier := h.problems[kind]
	if err != nil || earlier.err != nil {
		h.problems[kind] = problem{err, time.Now()}
	}
	return earlier
}

// since returns a problem if it was met after the time.
func (h *health) since(t time.Time, kind string) error {
	h.mu.Lock()
	defer h.mu.Unlock()
	if p := h.problems[kind]; !p.at.Before(t) {
		return p.err
	}
	return nil
}

// note does not log each time a problem that is met now and then.
func (h *health) note(kind string, err error) {
	if time.Since(h.set(kind, err).at) > time.Hour {
		h.log.Warn(err.Error())
	}
}

// noteOutage takes the outcome of an operation.
func (h *health) noteOutage(err error) {
	if err == nil {
		if h.set(problemOutage, nil).err != nil {
			h.log.Warn("the broker is back")
		}
		return
	}
	logged := h.since(time.Time{}, problemOutage)
	if logged == nil || !strings.HasSuffix(logged.Error(), err.Error()) && h.standing(problemOutage) == nil {
		h.set(problemOutage, fmt.Errorf("the broker cannot be used: %w", err))
		h.log.Warn("the broker cannot be used; will keep trying", "error", err)
	}
}

func (h *health) noteRefusal(err error) {
	h.set(problemRefusal, err)
	if kind := violation.FindString(err.Error()); kind != "" {
		err = fmt.Errorf("the broker denies what satfolio needs (%w); docs/cluster.md lists the permissions", err)
		if h.note(kind, err); hint.MatchString(kind) {
			h.set(kind, nil)
		} else {
			h.set(problemDenial, err)
		}
	}
}

func (h *health) standing(kind string) error { return h.since(time.Now().Add(-problemLifetime), kind) }

// bar says why a worker gets no jobs, if the broker refuses them.
func (h *health) bar() error { return cmp.Or(h.standing(problemDenial), h.standing(problemFetch)) }

// Problems say why the broker cannot be used, or not fully.
func (h *health) Problems() (texts []string) {
	h.mu.Lock()
	defer h.mu.Unlock()
	for _, kind := range slices.Sorted(maps.Keys(h.problems)) {
		p := h.problems[kind]
		if p.err != nil && kind != problemDenial && kind != problemRefusal && (kind == problemOutage || time.Since(p.at) < problemLifetime) {
			texts = append(texts, p.err.Error())
		}
	}
	return texts
}
