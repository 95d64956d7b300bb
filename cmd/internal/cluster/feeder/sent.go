package feeder

import (
	"cmp"
	"context"
	"errors"
	"path"
	"regexp"
	"slices"
	"sync"

	"github.com/satfolio/satfolio/cmd/internal/cluster/store"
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
	r, err := fd.store.Get(ctx, id)
	switch {
	case ctx.Err() != nil:
		return ctx.Err()
	case errors.Is(err, store.ErrGone):
		return fd.store.RemoveRemains(ctx, id, "")
	case err != nil:
		return err
	}
	return fd.store.Remove(ctx, r)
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
	records, _ := fd.store.Records(fd.ctx) // it fails only with ctx
	for _, r := range records {
		if r.Feeder == fd.folderID && !firstReleaseID.MatchString(r.ID) && !fd.folder.Has(markerOf(r.ID)) {
			_ = fd.removeFromBroker(fd.ctx, r.ID)
		}
	}
}

var firstReleaseID = regexp.MustCompile(`^[0-9a-f]{24}$`)

// listFirstRelease returns the jobs that feeders of the first release have on the broker. They left
// no markers, and their ids cannot be worked out again, so a job is known by its name and content.
func (fd *Feeder) listFirstRelease() ([]*store.Record, error) {
	records, err := fd.store.Records(fd.ctx)
	return slices.DeleteFunc(records, func(r *store.Record) bool { return !firstReleaseID.MatchString(r.ID) }), err
}

// adopt looks for the job among those. It takes over the copy that has got furthest, and removes
// any others. Should one be another folder's, that feeder submits it again.
func (j *remoteJob) adopt(ctx context.Context) (id string, sent bool, err error) {
	id = j.task.Spec.ID
	all, err := j.firstRelease()
	settings, failure := j.settings()
	hash := sync.OnceValue(j.hash)
	var copies []*store.Record
	for _, r := range all {
		if r.Job == folder.Submitted(j.task.Spec.Name) && r.SHA256 == hash() {
			if _, taken := j.adopted.LoadOrStore(r.ID, true); !taken {
				copies = append(copies, r)
			}
		}
	}
	if err = cmp.Or(err, failure); err != nil || len(copies) == 0 {
		return id, false, err
	}
	rank := func(r *store.Record) int {
		return slices.Index([]bool{!j.asksTheSame(r, settings, hash()), r.End == nil && !r.Started(), r.End == nil, true}, true)
	}
	slices.SortStableFunc(copies, func(a, b *store.Record) int { return rank(b) - rank(a) })
	err = j.markSent(id, copies[0].ID)
	for _, r := range copies[1:] {
		err = cmp.Or(err, j.store.Remove(ctx, r))
	}
	return copies[0].ID, true, err
}
