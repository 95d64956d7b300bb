package cluster

import (
	"bytes"
	"context"
	"crypto/sha256"
	"encoding/base64"
	"errors"
	"fmt"
	"io"
	"strconv"

	"github.com/nats-io/nats.go/jetstream"
)

// A blob is a file in the object store, as objects of at most partBytes. So a transfer goes on
// where an outage caught it, and never floods the broker.
type blob struct {
	Name   string `json:"name,omitempty"`
	Parts  int    `json:"parts,omitempty"`
	Inline []byte `json:"inline,omitempty"` // in their place, for a small result
}

const (
	partBytes   = 4 << 20
	inlineBytes = 8 << 10

	chunkSubject = "$O." + filesBucket + ".C." // and an object's NUID
)

func (b blob) part(i int) string { return b.Name + "/" + strconv.Itoa(i) }

func (c *Cluster) upload(ctx context.Context, name string, content io.Reader) (*blob, error) {
	var part bytes.Buffer
	for b := (&blob{Name: name}); ; b.Parts++ {
		part.Reset()
		if n, err := part.ReadFrom(io.LimitReader(content, partBytes)); n == 0 || err != nil {
			return b, err
		}
		if err := c.retry(ctx, func(ctx context.Context, s *stores) error {
			_, err := s.files.PutBytes(ctx, b.part(b.Parts), part.Bytes())
			return err
		}); err != nil {
			return nil, err
		}
	}
}

var errGone = errors.New("it is no longer on the broker")

func (c *Cluster) download(ctx context.Context, b *blob, to io.Writer) error {
	_, err := to.Write(b.Inline)
	for i := 0; i < b.Parts && err == nil; i++ {
		var part []byte
		err = c.retry(ctx, func(ctx context.Context, s *stores) (err error) {
			if part, err = getObject(ctx, s, b.part(i)); errors.Is(err, jetstream.ErrObjectNotFound) {
				return final{fmt.Errorf("a file of the job: %w", errGone)}
			}
			return err
		})
		if err == nil {
			_, err = to.Write(part)
		}
	}
	return err
}

// getObject asks the stream's leader for one chunk after another. The store's own Get makes a
// consumer for each object, which a broker may place on a node that has just died.
func getObject(ctx context.Context, s *stores, name string) ([]byte, error) {
	info, err := s.files.GetInfo(ctx, name)
	if err != nil {
		return nil, err
	}
	data, digest := make([]byte, 0, min(info.Size, partBytes)), sha256.New()
	for next, chunks := uint64(1), info.Chunks; chunks > 0; chunks-- {
		chunk, err := s.filesStream.GetMsg(ctx, next, jetstream.WithGetMsgSubject(chunkSubject+info.NUID))
		if errors.Is(err, jetstream.ErrMsgNotFound) {
			break
		} else if err != nil {
			return nil, err
		}
		data, next = append(data, chunk.Data...), chunk.Sequence+1
	}
	if digest.Write(data); jetstream.GetObjectDigestValue(digest) != info.Digest {
		return nil, jetstream.ErrObjectNotFound // or not all of it
	}
	return data, nil
}

// discard leaves what it cannot delete to the sweep.
func (c *Cluster) discard(ctx context.Context, blobs ...*blob) {
	for _, b := range blobs {
		for i := 0; b != nil && i < b.Parts; i++ {
			_ = c.attempt(ctx, shortTimeout, func(ctx context.Context, s *stores) error { return deleteObject(ctx, s, b.part(i)) })
		}
	}
}

// deleteObject also removes the marker that the store would keep for good.
func deleteObject(ctx context.Context, s *stores, name string) error {
	if err := s.files.Delete(ctx, name); err != nil && !errors.Is(err, jetstream.ErrObjectNotFound) {
		return err
	}
	return s.filesStream.Purge(ctx, jetstream.WithPurgeSubject("$O."+filesBucket+".M."+base64.URLEncoding.EncodeToString([]byte(name))))
}
