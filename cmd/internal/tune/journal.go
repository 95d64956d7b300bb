package tune

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"time"

	"github.com/gofrs/flock"

	"github.com/satfolio/satfolio/benchmarks"
)

// journalFormat is the version of the journal: JSON Lines, a header and then one entry a trial.
const journalFormat = 1

type header struct {
	Journal string `json:"journal"`
	Format  int    `json:"format"`
	Machine string `json:"machine"`

	// Loading is what it took to read the formulas in the first run. That comes off the budget, by
	// the same amount in a replay.
	Loading time.Duration `json:"loading_ns"`
}

// A key is what makes two trials the same, but for their limits.
type key struct {
	SHA256  string `json:"sha256"`
	Mix     string `json:"mix"`
	Threads int    `json:"threads"`
	Seed    uint64 `json:"seed"`
}

type entry struct {
	key
	File    string              `json:"file"`
	Limit   time.Duration       `json:"limit_ns"`
	Answer  string              `json:"answer,omitempty"`
	Time    time.Duration       `json:"time_ns"`
	Spent   time.Duration       `json:"spent_ns"` // of the budget
	Winner  string              `json:"winner,omitempty"`
	Engines []benchmarks.Effort `json:"engines,omitempty"`

	charged bool // in this run
}

// A Journal is the record of all trials, which a later run resumes from.
type Journal struct {
	header
	file    *os.File
	lock    *flock.Flock
	ownLock bool // the lock file is a tuner's, and so may be removed
	entries map[key][]*entry
	count   int
}

// OpenJournal creates the file, or reads what an earlier run on this kind of machine left in it.
func OpenJournal(path, machine string, loading time.Duration) (*Journal, error) {
	j := &Journal{
		header:  header{"satfolio tune", journalFormat, machine, loading},
		entries: map[key][]*entry{},
		lock:    flock.New(path + ".lock"),
	}
	earlierLock, err := os.Lstat(j.lock.Path())
	j.ownLock = err != nil
	locked, err := j.lock.TryLock()
	if err != nil || !locked {
		return nil, fmt.Errorf("%s: %w", path, cmp.Or(err, errors.New("another run is tuning with this journal")))
	}
	j.file, err = os.OpenFile(path, os.O_RDWR|os.O_CREATE, 0o666)
	if err == nil {
		err = j.resume(machine)
	}
	if err != nil {
		j.Close()
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	// A killed run leaves an empty lock file beside its trials.
	j.ownLock = j.ownLock || j.count > 0 && earlierLock.Mode().IsRegular() && earlierLock.Size() == 0
	return j, nil
}

func (j *Journal) resume(machine string) error {
	text, err := io.ReadAll(j.file)
	if err != nil {
		return err
	}
	if len(text) == 0 {
		return json.NewEncoder(j.file).Encode(j.header)
	}
	whole, err := j.parse(text, machine)
	if err != nil {
		return err
	}
	_, err = j.file.Seek(whole, io.SeekStart)
	return errors.Join(err, j.file.Truncate(whole))
}

// parse returns the length of the whole lines. A kill may have cut the last one short.
func (j *Journal) parse(text []byte, machine string) (whole int64, err error) {
	text = text[:bytes.LastIndexByte(text, '\n')+1]
	first, rest, _ := bytes.Cut(text, []byte("\n"))
	var h header
	switch err := json.Unmarshal(first, &h); {
	case err != nil || h.Journal == "":
		return 0, errors.New("this is not a tuning journal; name another with --journal")
	case h.Format != journalFormat:
		return 0, fmt.Errorf("the journal has format %d, and this satfolio reads format %d; upgrade satfolio",
			h.Format, journalFormat)
	case h.Machine != machine:
		return 0, fmt.Errorf("its times are from another kind of machine (%s); name another journal with --journal", h.Machine)
	}
	j.header = h
	for line := range bytes.Lines(rest) {
		e := new(entry)
		if err := json.Unmarshal(line, e); err != nil || e.Time < 0 || e.Spent < 0 {
			return 0, fmt.Errorf("line %d is damaged; remove it, or name another journal with --journal", j.count+2)
		}
		j.keep(e)
	}
	return int64(len(text)), nil
}

func (j *Journal) keep(e *entry) {
	j.entries[e.key] = append(j.entries[e.key], e)
	j.count++
}

// find returns the first entry that tells how a trial with this limit would end.
func (j *Journal) find(k key, limit time.Duration) *entry {
	for _, e := range j.entries[k] {
		if e.Answer != "" || e.Limit >= limit {
			return e
		}
	}
	return nil
}

func (j *Journal) add(e *entry) error {
	j.keep(e)
	if err := json.NewEncoder(j.file).Encode(e); err != nil {
		return fmt.Errorf("the journal cannot be written: %w", err)
	}
	return nil
}

// Close ends the use of the journal.
func (j *Journal) Close() {
	j.file.Close()
	_ = j.lock.Close()
	if j.ownLock {
		_ = os.Remove(j.lock.Path())
	}
}
