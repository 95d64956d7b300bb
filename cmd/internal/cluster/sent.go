package cluster

import (
	"cmp"
	"context"
	"errors"
	"path"
	"regexp"
	"slices"
	"sync"

	"github.com/satfolio/satfolio/cmd/internal/daemon/folder"
)

// Before a feeder sends a job, it leaves a marker with the job's id in the folder, and it removes
// that only when the broker has nothing of the job left. So whatever becomes of the feeder or the
// job in between, the next feeder of the folder leaves no orphan.

func markerOf(id string) string { return path.Join(folder.Sent, id) }

// sentAs returns a job's id on the broker, which is its own unless an earlier release has sent it.
func (fd *Feeder) sentAs(id string) (onBroker string, sent bool) {
	content, err := fd.folder.ReadFile(markerOf(id))
	return cmp.Or(string(content), id), err == nil
}

func (fd *Feeder) markSent(id, onBroker string) error {
	if onBroker != id {
		return fd.folder.WriteSynced(markerOf(id), []byte(onBroker))
	}
	_ = fd.folder.Mkdir(folder.Sent, 0o777) // as a rule it is there
	if err := fd.folder.WriteFile(markerOf(id), nil, 0o666); err != nil {
		return err
	}
	return fd.folder.Sync(folder.Sent)
}

// removeSent takes a job off the broker, unless the feeder is stopping.
func (fd *Feeder) removeSent(id string) {
	if onBroker, sent := fd.sentAs(id); sent && fd.removeFromBroker(fd.ctx, onBroker) == nil && fd.ctx.Err() == nil {
		_ = fd.folder.Remove(markerOf(id)) // or it is tried again
	}
}

func (fd *Feeder) removeFromBroker(ctx context.Context, id string) error {
	r, err := fd.cluster.get(ctx, id)
	switch {
	case ctx.Err() != nil:
		return ctx.Err()
	case errors.Is(err, errGone):
		return fd.cluster.removeRemains(ctx, id)
	case err != nil:
		return err
	}
	return fd.cluster.remove(ctx, r)
}

// removeStale forgets the jobs that have left work/ without this feeder's doing.
func (fd *Feeder) removeStale() {
	ids, _ := fd.folder.List(folder.Sent) // it comes again
	isActive := func(id string) (active bool) {
		fd.locked(func() { active = fd.active[id] != nil })
		return active
	}
	ids = slices.DeleteFunc(ids, func(id string) bool { return !folder.IsID(id) || isActive(id) })
	if len(ids) == 0 {
		return
	}
	names, err := fd.folder.Accepted()
	if err != nil {
		return
	}
	unfinished := map[string]bool{}
	for _, name := range names {
		meta, _ := fd.folder.MetaOf(name)
		unfinished[meta.ID] = true
	}
	for _, id := range ids {
		if !unfinished[id] && !isActive(id) {
			fd.removeSent(id)
		}
	}
}

// idOfFolder makes the id if need be. Where that cannot be written, it lasts until a restart.
func idOfFolder(f *folder.Folder) string {
	name := path.Join(folder.Sent, ".folder")
	if id, _ := f.ReadFile(name); folder.IsID(string(id)) {
		return string(id)
	}
	id := folder.NewID()
	_ = f.WriteSynced(name, []byte(id))
	return id
}

// removeRevived removes this folder's jobs that have no marker. A broker that is killed brings back
// some of what was removed in its last minutes. Should a copy of the folder be served too, its
// feeder submits its jobs again.
func (fd *Feeder) removeRevived() {
	records, _ := fd.cluster.records(fd.ctx) // it fails only with ctx
	markers, err := fd.folder.List(folder.Sent)
	if err != nil {
		return
	}
	sent := map[string]bool{}
	for _, id := range markers {
		onBroker, _ := fd.sentAs(id)
		sent[onBroker] = true
	}
	for _, r := range records {
		if r.Feeder == fd.folderID && !sent[r.ID] {
			_ = fd.removeFromBroker(fd.ctx, r.ID)
		}
	}
}

// legacyJobs are the jobs that feeders of the first release have on the broker. They left no
// markers, and their ids cannot be worked out again, so a job is known by its name and content.
type legacyJobs struct {
	mu     sync.Mutex
	byName map[string][]*record // nil until they are listed
}

var legacyID = regexp.MustCompile(`^[0-9a-f]{24}$`)

// adoptLegacy looks for the job among those. It takes over the copy that has got furthest, and removes
// any others. Should one be another folder's, that feeder submits it again.
func (j *remoteJob) adoptLegacy(ctx context.Context) (id string, sent bool, err error) {
	id = j.task.Spec.ID
	settings, err := j.settings()
	if err != nil {
		return id, false, err
	}
	j.legacy.mu.Lock()
	defer j.legacy.mu.Unlock()
	if err := j.legacy.list(ctx, j.cluster); err != nil {
		return id, false, err
	}
	name := folder.Submitted(j.task.Spec.Name)
	if len(j.legacy.byName[name]) == 0 {
		return id, false, nil
	}
	var copies []*record
	hash := j.hash()
	j.legacy.byName[name] = slices.DeleteFunc(j.legacy.byName[name], func(r *record) bool {
		if r.SHA256 == hash {
			copies = append(copies, r)
		}
		return r.SHA256 == hash
	})
	rank := func(r *record) int {
		return slices.Index([]bool{!j.asksTheSame(r, settings, hash), r.End == nil && !r.started(), r.End == nil, true}, true)
	}
	slices.SortStableFunc(copies, func(a, b *record) int { return rank(b) - rank(a) })
	for i, r := range copies {
		if i == 0 {
			id, sent, err = r.ID, true, j.markSent(id, r.ID)
		} else if err == nil {
			err = j.cluster.remove(ctx, r)
		}
	}
	return id, sent, err
}

func (l *legacyJobs) list(ctx context.Context, c *Cluster) error {
	if l.byName != nil {
		return nil
	}
	records, err := c.records(ctx)
	if err != nil {
		return err
	}
	l.byName = map[string][]*record{}
	for _, r := range records {
		if legacyID.MatchString(r.ID) {
			l.byName[r.Job] = append(l.byName[r.Job], r)
		}
	}
	return nil
}
