package store

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/satfolio/satfolio/cmd/internal/daemon/execute"
	"github.com/satfolio/satfolio/cmd/internal/daemon/folder"
	"github.com/satfolio/satfolio/cnf"
)

const (
	defaultAttempts = 5
	packedAtOnce    = 4 // jobs, since each may hold its formula in memory
)

// Submit uploads a job that stands in a folder, waiting for room if need be, and queues it. r has its
// priority and any feeder, and gets the rest. An error that is not ctx's or a full disk's is the job's own fault.
func (s *Store) Submit(ctx context.Context, f *folder.Folder, o execute.Spec, r *Record) error {
	if err := s.packing.Acquire(ctx, 1); err != nil {
		return err
	}
	packed := sync.OnceFunc(func() { s.packing.Release(1) })
	defer packed()
	in, settings, err := o.Open(f)
	if err != nil {
		return err
	}
	defer in.Close()
	r.ID, r.Origin, r.Options, r.Warnings = o.ID, in.Origin, settings.Options(), o.Warnings
	r.Nodes = make([]Node, max(1, settings.Nodes))
	file := in.File()
	if file == nil { // the formula has several parts
		formula, err := in.Read(ctx, reading(settings.ReadOptions()))
		if err != nil {
			return err
		}
		r.Warnings = slices.Concat(r.Warnings, formula.Warnings())
		draft, err := f.WriteDraft(func(w io.Writer) error { return cnf.Write(w, formula) })
		if err != nil {
			return err
		}
		defer execute.Discard(f, draft)
		if file, err = f.Open(draft); err != nil {
			return err
		}
		defer file.Close()
	}
	packed()
	return s.submitInput(ctx, r, in, file)
}

func (s *Store) submitInput(ctx context.Context, r *Record, in *execute.Input, file *os.File) error {
	formula, err := Whole(file)
	var start *io.SectionReader
	if in.Start != nil {
		text := strings.NewReader("v " + strings.Trim(fmt.Sprint(in.Start), "[]") + " 0")
		start = io.NewSectionReader(text, 0, text.Size())
	}
	for err == nil {
		began := time.Now()
		if r.Formula, r.Start, err = s.SendInput(ctx, r.ID, formula, start); err != nil {
			break
		} else if err = in.Unchanged(); err == nil {
			err = s.Queue(ctx, r, began)
		}
		if err == nil || ctx.Err() != nil && s.service {
			return err // a feeder finds the job again, or removes it
		}
		lasting, cancel := Lasting(ctx)
		_ = s.Remove(lasting, r) // or it is garbage
		cancel()
		err = ignore(err, ErrGone)
	}
	return cmp.Or(in.Unchanged(), err)
}

// Whole returns a file as the uploads take it.
func Whole(file *os.File) (*io.SectionReader, error) {
	size, err := file.Seek(0, io.SeekEnd)
	return io.NewSectionReader(file, 0, size), err
}

// Queue submits a job whose files are on the broker. If their upload began long ago, it looks whether
// they have been taken for garbage.
func (s *Store) Queue(ctx context.Context, r *Record, uploaded time.Time) error {
	err := s.create(ctx, r)
	for _, b := range []*Blob{r.Formula, r.Start} {
		if err == nil && b != nil && time.Since(uploaded) > orphanAge/2 {
			err = s.Download(ctx, b, io.Discard)
		}
	}
	for n := 0; n < len(r.Nodes) && err == nil; n++ {
		err = s.queueTicket(ctx, r, n)
	}
	return err
}

// create writes the record of a new job, unless it exists.
func (s *Store) create(ctx context.Context, r *Record) error {
	r.Submitted = time.Now()
	r.Retention = storedRetention(s.options.Retention)
	r.Attempts = cmp.Or(s.options.Attempts, defaultAttempts)
	text, _ := json.Marshal(r)
	if limit := s.conn.MaxPayload(); limit > 0 && int64(len(text))+2*s.inlineBytes() > limit {
		return errors.New("the job's options are too long for one message; raise the broker's max_payload")
	}
	return s.retry(ctx, func(ctx context.Context, h *handles) error {
		_, err := h.jobs.Create(ctx, jobKey(r.ID), text)
		if errors.Is(err, jetstream.ErrKeyExists) {
			_, err = h.jobs.Get(ctx, jobKey(r.ID)) // replicas say so also of a write that is still under way
		}
		return err
	})
}
