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
	ctx  context.Context
	stop context.CancelFunc
	full chan []byte // closed after the last chunk
	err  error       // written before full is closed
}

func startPrefetcher(ctx context.Context, r io.Reader, maxBytes int64) *prefetcher {
	p := &prefetcher{full: make(chan []byte, chunksAhead)}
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
	// Beside those that wait, the parser has one chunk and one is being filled. So the oldest is free again.
	var chunks [chunksAhead + 2][]byte
	for i, total := 0, int64(0); ; i = (i + 1) % len(chunks) {
		if chunks[i] == nil {
			chunks[i] = make([]byte, chunkSize)
		}
		n, err := text.Read(chunks[i])
		total += int64(n)
		if total > maxBytes {
			return tooLarge(maxBytes)
		}
		select {
		case p.full <- chunks[i][:n]:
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
	select {
	case chunk, more := <-p.full:
		if !more {
			return nil, p.err
		}
		return chunk, context.Cause(p.ctx)
	case <-p.ctx.Done():
		return nil, context.Cause(p.ctx)
	}
}
