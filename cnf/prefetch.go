package cnf

import (
	"context"
	"fmt"
	"io"

	"github.com/satfolio/satfolio/cnf/unpack"
)

const (
	chunkSize   = 1 << 16 // bytes; enough that passing a chunk on costs little beside parsing it
	chunksAhead = 8       // evens out the bursts of a decompressor
)

// A prefetcher unpacks and decodes the input on a goroutine of its own. That overlaps
// the work with parsing, and lets the parser leave a read that never returns.
type prefetcher struct {
	ctx     context.Context
	stop    context.CancelFunc
	full    chan []byte // closed after the last chunk
	spare   chan []byte
	err     error // written before full is closed
	current []byte
}

func startPrefetcher(ctx context.Context, r io.Reader, maxBytes int64) *prefetcher {
	p := &prefetcher{full: make(chan []byte, chunksAhead), spare: make(chan []byte, chunksAhead+2)}
	p.ctx, p.stop = context.WithCancel(ctx)
	go func() {
		defer close(p.full)
		defer func() {
			// No caller can catch a panic on this goroutine.
			if failure := recover(); failure != nil {
				p.err = fmt.Errorf("the input cannot be unpacked (%v); it may be damaged", failure)
			}
		}()
		p.err = p.readChunks(r, maxBytes)
	}()
	return p
}

func (p *prefetcher) readChunks(r io.Reader, maxBytes int64) error {
	unpacked, err := unpack.Reader(r)
	if err != nil {
		return err
	}
	text := unpack.Decode(unpacked)
	for total := int64(0); ; {
		var chunk []byte
		select {
		case chunk = <-p.spare:
		default:
			chunk = make([]byte, chunkSize)
		}
		n, err := text.Read(chunk[:chunkSize])
		total += int64(n)
		if total > maxBytes {
			return tooLarge(maxBytes)
		}
		select {
		case p.full <- chunk[:n]:
		case <-p.ctx.Done():
			return context.Cause(p.ctx)
		}
		if err != nil {
			return err
		}
	}
}

// next returns the next piece of text, which is valid until the call after.
func (p *prefetcher) next() ([]byte, error) {
	if p.current != nil {
		p.spare <- p.current
		p.current = nil
	}
	select {
	case chunk, more := <-p.full:
		if !more {
			return nil, p.err
		}
		p.current = chunk
		return chunk, context.Cause(p.ctx)
	case <-p.ctx.Done():
		return nil, context.Cause(p.ctx)
	}
}
