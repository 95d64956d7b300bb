package folder

import (
	"crypto/rand"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path"
	"strings"

	"github.com/satfolio/satfolio/cmd/internal/job"
)

const (
	metaFormat = 1
	metaPrefix = ".meta-" // in in/
	idLength   = 16
)

// Meta is what belongs to a job beside its file. A client writes it into in/ ahead of the file, and
// the daemon makes it for a file that comes without. It follows the job through every renaming.
type Meta struct {
	Format  int               `json:"format"`
	ID      string            `json:"id"`
	Options map[string]string `json:"options,omitempty"`

	// These tell the submitted file from another that is dropped under its name.
	SHA256 string `json:"sha256,omitempty"`
	Stamp  Stamp  `json:"stamp,omitzero"`
}

// A Stamp changes when a file is written to.
type Stamp struct {
	Size     int64 `json:"size"`
	Modified int64 `json:"modified_ns"`
}

// StampOf returns a file's stamp.
func StampOf(info fs.FileInfo) Stamp { return Stamp{info.Size(), info.ModTime().UnixNano()} }

// NewID returns an id for a job.
func NewID() string { return strings.ToLower(rand.Text()[:idLength]) }

// IsID reports whether a text could be from NewID.
func IsID(text string) bool {
	return len(text) == idLength && strings.Trim(text, "abcdefghijklmnopqrstuvwxyz234567") == ""
}

func (m Meta) upload() string { return path.Join(In, uploadPrefix+m.ID) }

func metaOf(name string) string { return path.Join(metas, name) }

func incomingMetaOf(name string) string {
	return path.Join(In, fmt.Sprintf("%s%.12x", metaPrefix, sha256.Sum256([]byte(name))))
}

// readMeta takes a missing file as empty, and also an empty one, which a power cut may leave of
// metadata that had no options.
func (f *Folder) readMeta(name string) (meta Meta, err error) {
	file, err := f.OpenInput(name)
	if errors.Is(err, fs.ErrNotExist) {
		return meta, nil
	} else if err != nil {
		return meta, fmt.Errorf("%s: %w", name, err)
	}
	defer file.Close()
	if info, err := file.Stat(); err == nil && info.Size() == 0 {
		return meta, nil
	}
	switch err := json.NewDecoder(file).Decode(&meta); {
	case err == nil && meta.Format > metaFormat:
		return Meta{}, fmt.Errorf("%s has format %d, and this satfolio reads format %d; upgrade satfolio",
			name, meta.Format, metaFormat)
	case err != nil || !IsID(meta.ID):
		return Meta{}, fmt.Errorf("%s is damaged, so the job's options are not known; submit it again", name)
	}
	return meta, nil
}

// MetaOf returns the metadata of an accepted job. It is empty for one of an earlier release.
func (f *Folder) MetaOf(name string) (Meta, error) { return f.readMeta(metaOf(name)) }

// SubmittedMeta returns what a client wrote for the file of this name in in/ or work/, and reports
// whether there is any.
func (f *Folder) SubmittedMeta(dir, name string) (meta Meta, found bool) {
	meta, err := f.readMeta(incomingMetaOf(name))
	if err != nil || meta.ID == "" {
		return Meta{}, false
	}
	info, err := f.Lstat(path.Join(dir, name))
	if err != nil {
		return Meta{}, false
	}
	if upload, err := f.Lstat(meta.upload()); err == nil {
		return meta, os.SameFile(upload, info) // or its client has lost the name to another file
	}
	if StampOf(info) == meta.Stamp {
		return meta, true
	}
	// Only in a copy of the folder may the time differ. Then the metadata has a new time too.
	if own, err := f.Lstat(incomingMetaOf(name)); err != nil || StampOf(own).Modified == meta.Stamp.Modified {
		return Meta{}, false
	}
	file, err := f.OpenInput(path.Join(dir, name))
	if err != nil {
		return Meta{}, false
	}
	defer file.Close()
	return meta, info.Size() == meta.Stamp.Size && job.HashOf(file) == meta.SHA256
}

// DropMetaOfOthers removes the metadata that was written for another file of a job's name, which
// its owner has replaced. It reports whether that had options.
func (f *Folder) DropMetaOfOthers(name string) (hadOptions bool) {
	meta, err := f.readMeta(incomingMetaOf(name))
	if err != nil || meta.ID == "" || f.Has(meta.upload()) || f.Has(path.Join(In, name)) {
		return false
	}
	if own, _ := f.MetaOf(name); own.ID == "" {
		return false // it may be the job's own, which could not be moved
	}
	return f.Remove(incomingMetaOf(name)) == nil && len(meta.Options) > 0
}

// Identify returns the metadata of a job in work/, which it gets now if it has none. It has an id
// even after an error.
func (f *Folder) Identify(name string) (Meta, error) {
	meta, err := f.MetaOf(name)
	if meta.ID != "" {
		return meta, nil
	}
	meta = Meta{Format: metaFormat, ID: NewID()}
	if err != nil {
		return meta, err
	}
	// If either fails, the job has its metadata until a restart, which tries again.
	if submitted, found := f.SubmittedMeta(Work, name); found {
		_ = f.Rename(incomingMetaOf(name), metaOf(name))
		return submitted, nil
	}
	text, _ := json.Marshal(meta)
	if f.WriteFile(metaOf(name), text, fileMode) != nil {
		_ = f.Remove(metaOf(name))
	}
	return meta, nil
}

// IDOf returns the id of the latest job of a name, if it has one yet.
func (f *Folder) IDOf(name string) string {
	if f.Has(path.Join(In, name)) {
		if meta, found := f.SubmittedMeta(In, name); found {
			return meta.ID
		}
		return ""
	}
	meta, _ := f.MetaOf(name)
	return meta.ID
}

// Resolve returns the present name of the job with this id. Anything else is taken for a name.
func (f *Folder) Resolve(nameOrID string) string {
	if !IsID(nameOrID) || f.Pending(nameOrID) || f.Has(ResultOf(nameOrID)) {
		return nameOrID
	}
	for _, dir := range []string{In, Work, metas} {
		names, _ := f.List(dir) // then it is no job's id
		for _, name := range names {
			if meta, _ := f.MetaOf(name); meta.ID == nameOrID || dir == In && f.IDOf(name) == nameOrID {
				return name
			}
		}
	}
	return nameOrID
}
