package cluster

import (
	"context"
	"errors"
	"strings"

	"github.com/nats-io/nats.go/jetstream"
)

// Deleting by subject leaves no marker, and works on a full broker. But a server of version 2.9 may
// go on counting what was purged against its limit, until it is restarted.

func miscountsPurges(serverVersion string) bool { return strings.HasPrefix(serverVersion, "2.9.") }

// purge deletes the messages of a subject, which may have wildcards.
func (s *stores) purge(ctx context.Context, stream jetstream.Stream, subject string) error {
	if !s.miscountsPurges {
		return stream.Purge(ctx, jetstream.WithPurgeSubject(subject))
	}
	for next := uint64(1); ; {
		message, err := stream.GetMsg(ctx, next, jetstream.WithGetMsgSubject(subject))
		if errors.Is(err, jetstream.ErrMsgNotFound) {
			return nil
		} else if err != nil {
			return err
		}
		// Someone else may have deleted it meanwhile.
		if err := stream.DeleteMsg(ctx, message.Sequence); err != nil && !errors.Is(err, jetstream.ErrMsgDeleteUnsuccessful) {
			return err
		}
		next = message.Sequence + 1
	}
}

func purgeFileSubject(ctx context.Context, s *stores, subject string) error {
	return s.purge(ctx, s.filesStream, subject)
}

// purgeKey is for the bucket of jobs, which allows no single message to be deleted.
func purgeKey(ctx context.Context, s *stores, key string) error {
	if s.miscountsPurges {
		_ = s.jobs.Delete(ctx, key) // then only its marker is miscounted
	}
	return s.jobsStream.Purge(ctx, jetstream.WithPurgeSubject("$KV."+jobsBucket+"."+key))
}
