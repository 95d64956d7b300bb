package cluster

import (
	"bytes"
	"cmp"
	"context"
	"crypto/rand"
	"crypto/sha256"
	"encoding/base64"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/satfolio/satfolio/cmd/internal/daemon/folder"
)

// A blob is a file in the object store, as objects of at most partBytes. So a transfer goes on
// where an outage caught it.
type blob struct {
	Name   string `json:"name,omitempty"` // OWNER/RANDOM, where the owner is a job's id as a rule
	Parts  int    `json:"parts,omitempty"`
	Bytes  int64  `json:"bytes,omitempty"`
	Inline []byte `json:"inline,omitempty"` // in their place, for a small result
}

const (
	partBytes  = 4 << 20
	chunkBytes = 128 << 10

	chunkSubject = "$O." + filesBucket + ".C." // and an object's NUID
	metaSubject  = "$O." + filesBucket + ".M." // and its name in base 64
)

// newBlob has a new name each time, so that two attempts at one job never write to the same objects.
func newBlob(owner string) *blob { return &blob{Name: owner + "/" + rand.Text()[:10]} }

func (b blob) part(i int) string { return b.Name + "/" + strconv.Itoa(i) }

// nuidOf is how the NUIDs of a blob or an object start. With the name in them, the chunks of an
// upload that was cut short can be told from all others.
func nuidOf(name string) string { return strings.ReplaceAll(name, "/", ".") + "." }

// messageBytes is most, or less if the broker's messages are small.
func (c *Cluster) messageBytes(most, parts int64) int64 {
	if limit := c.conn.MaxPayload(); limit > 0 {
		return min(most, limit/parts)
	}
	return most
}

// inlineBytes is the most that a result may have to stand in its record.
func (c *Cluster) inlineBytes() int64 { return c.messageBytes(8<<10, 4) }

// upload fills a blob. After an error the caller must discard it.
func (c *Cluster) upload(ctx context.Context, b *blob, content io.Reader) error {
	var part bytes.Buffer
	for {
		part.Reset()
		n, err := part.ReadFrom(io.LimitReader(content, partBytes))
		if n == 0 || err != nil {
			return err
		}
		name := b.part(b.Parts)
		tried := false
		b.Parts, b.Bytes = b.Parts+1, b.Bytes+n
		err = c.retry(ctx, func(ctx context.Context, s *stores) error {
			if tried {
				if err := purgeChunks(ctx, s, name); err != nil {
					return err
				}
			}
			tried = true
			err := c.putObject(ctx, name, part.Bytes())
			if isFull(err) {
				return final{err}
			}
			return err
		})
		if err != nil {
			return err
		}
	}
}

// putObject writes what the store's own Put does, but waits for each chunk to be taken. Put sends
// them all at once, and so floods a broker that is full.
func (c *Cluster) putObject(ctx context.Context, name string, data []byte) error {
	digest := sha256.New()
	digest.Write(data)
	info := jetstream.ObjectInfo{
		ObjectMeta: jetstream.ObjectMeta{Name: name},
		Bucket:     filesBucket,
		NUID:       nuidOf(name) + rand.Text()[:6],
		Size:       uint64(len(data)),
		Digest:     jetstream.GetObjectDigestValue(digest),
	}
	for chunk := range slices.Chunk(data, int(c.messageBytes(chunkBytes, 2))) {
		if _, err := c.js.Publish(ctx, chunkSubject+info.NUID, chunk); err != nil {
			return err
		}
		info.Chunks++
	}
	meta := nats.NewMsg(metaSubjectOf(name))
	meta.Header.Set(jetstream.MsgRollup, jetstream.MsgRollupSubject)
	meta.Data, _ = json.Marshal(info)
	_, err := c.js.PublishMsg(ctx, meta)
	return err
}

func metaSubjectOf(object string) string {
	return metaSubject + base64.URLEncoding.EncodeToString([]byte(object))
}

func (c *Cluster) download(ctx context.Context, b *blob, to io.Writer) error {
	_, err := to.Write(b.Inline)
	for i := 0; i < b.Parts && err == nil; i++ {
		var part []byte
		err = c.retry(ctx, func(ctx context.Context, s *stores) (err error) {
			part, err = getObject(ctx, s, b.part(i))
			if errors.Is(err, jetstream.ErrObjectNotFound) {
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
	data := make([]byte, 0, min(info.Size, partBytes))
	digest := sha256.New()
	for next, chunks := uint64(1), info.Chunks; chunks > 0; chunks-- {
		chunk, err := s.filesStream.GetMsg(ctx, next, jetstream.WithGetMsgSubject(chunkSubject+info.NUID))
		if errors.Is(err, jetstream.ErrMsgNotFound) {
			break
		} else if err != nil {
			return nil, err
		}
		data = append(data, chunk.Data...)
		next = chunk.Sequence + 1
	}
	digest.Write(data)
	if jetstream.GetObjectDigestValue(digest) != info.Digest {
		return nil, jetstream.ErrObjectNotFound // or not all of it
	}
	return data, nil
}

func (c *Cluster) downloadTo(ctx context.Context, b *blob, f *folder.Folder, name string) error {
	file, err := f.Create(name)
	if err != nil {
		return err
	}
	return cmp.Or(c.download(ctx, b, file), file.Close())
}

// discard leaves to the sweep what it cannot delete before ctx ends.
func (c *Cluster) discard(ctx context.Context, blobs ...*blob) {
	ctx, cancel := cleanupContext(ctx)
	defer cancel()
	for _, b := range blobs {
		for i := 0; b != nil && i < b.Parts; i++ {
			_ = c.retry(ctx, func(ctx context.Context, s *stores) error {
				// An earlier release, which did not count the bytes, chose NUIDs at random.
				if b.Bytes > 0 {
					return cmp.Or(purgeChunks(ctx, s, b.part(i)), purgeFileSubject(ctx, s, metaSubjectOf(b.part(i))))
				}
				info, err := s.files.GetInfo(ctx, b.part(i))
				if errors.Is(err, jetstream.ErrObjectNotFound) {
					return nil
				} else if err != nil {
					return err
				}
				return deleteObject(ctx, s, info)
			})
		}
	}
}

func purgeChunks(ctx context.Context, s *stores, object string) error {
	return purgeFileSubject(ctx, s, chunkSubject+nuidOf(object)+"*")
}

// deleteObject leaves no marker, as the store's own Delete would.
func deleteObject(ctx context.Context, s *stores, info *jetstream.ObjectInfo) error {
	if err := purgeFileSubject(ctx, s, chunkSubject+info.NUID); err != nil {
		return err
	}
	return purgeFileSubject(ctx, s, metaSubjectOf(info.Name))
}
