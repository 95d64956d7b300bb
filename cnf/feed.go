package cnf

import (
	"context"
	"fmt"
	"io"

	"github.com/satfolio/satfolio/internal/unpack"
)

const (
	chunkSize   = 1 << 16
	chunksAhead = 8
)

// A feed unpacks and decodes the input on a goroutine of its own. That overlaps
// the work with parsing, and lets the parser leave a read that never returns.
type feed struct {
	ctx    context.Context
	stop   context.CancelFunc
	full   chan []byte // closed after the last chunk
	spare  chan []byte
	err    error // written before full is closed
	loaned []byte
}

func startFeed(ctx context.Context, r io.Reader, maxBytes int64) *feed {
	f := &feed{full: make(chan []byte, chunksAhead), spare: make(chan []byte, chunksAhead+2)}
	f.ctx, f.stop = context.WithCancel(ctx)
	go func() {
		defer close(f.full)
		defer func() {
			// No caller can catch a panic on this goroutine.
			if failure := recover(); failure != nil {
				f.err = fmt.Errorf("the input cannot be unpacked (%v); it may be damaged", failure)
			}
		}()
		f.err = f.pump(r, maxBytes)
	}()
	return f
}

func (f *feed) pump(r io.Reader, maxBytes int64) error {
	unpacked, err := unpack.Reader(r)
	if err != nil {
		return err
	}
	text := unpack.Decode(unpacked)
	for total := int64(0); ; {
		var chunk []byte
		select {
		case chunk = <-f.spare:
		default:
			chunk = make([]byte, chunkSize)
		}
		n, err := text.Read(chunk[:chunkSize])
		if total += int64(n); total > maxBytes {
			return tooLarge(maxBytes)
		}
		select {
		case f.full <- chunk[:n]:
		case <-f.ctx.Done():
			return context.Cause(f.ctx)
		}
		if err != nil {
			return err
		}
	}
}

// next returns the next piece of text, which is valid until the call after.
func (f *feed) next() ([]byte, error) {
	if f.loaned != nil {
		f.spare <- f.loaned
		f.loaned = nil
	}
	select {
	case chunk, more := <-f.full:
		if !more {
			return nil, f.err
		}
		f.loaned = chunk
		return chunk, context.Cause(f.ctx)
	case <-f.ctx.Done():
		return nil, context.Cause(f.ctx)
	}
}
