package cluster

import (
	"errors"
	"regexp"
	"slices"
	"strings"

	"github.com/nats-io/nats.go/jetstream"
)

// A final error is one that trying again cannot mend.
type final struct{ error }

func (f final) Unwrap() error { return f.error }

// A misconfigured error is one that only the broker's operator can mend. A service waits for that,
// and a command ends with it.
type misconfigured struct{ error }

func (m misconfigured) Unwrap() error { return m.error }

var errGone = errors.New("it is no longer on the broker")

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

// violation matches the broker's complaint, up to the start of the subject. The rest may differ
// with every job.
var violation = regexp.MustCompile(`(?i)permissions violation for \w+ to "(\$JS\.API\.)?[^."]*(\.[^."]*)?`)

// hint matches a violation that costs only time, since whoever listens polls too.
var hint = regexp.MustCompile(`"satfolio\.(wake|done|share)`)
