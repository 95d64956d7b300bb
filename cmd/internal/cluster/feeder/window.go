package feeder

import (
	"github.com/satfolio/satfolio/cmd/internal/cluster/store"
)

// A feeder sends a job for each core of the cluster, and only a few more, so that the broker need
// not hold the whole queue. Each priority has a window of its own, so none waits behind another.
const (
	jobsAhead  = 16       // or as many as there are cores; enough to hide the round trips of short jobs
	bytesAhead = 32 << 20 // unless it is the first one ahead
)

// A window decides when a feeder's jobs go to the broker. The feeder's mutex guards it.
type window struct {
	cores  int
	queues [3]struct {
		waiting []*slot
		jobs    int // that have been let through, and have not ended
		bytes   int64
	}
}

// A slot is a job's place in the window.
type slot struct {
	queue   int
	bytes   int64
	turn    chan struct{} // closed when it may be sent
	through bool
	removed bool
}

func (w *window) resize(workers []store.Heartbeat) {
	w.cores = 0
	for _, worker := range workers {
		if !worker.Draining {
			w.cores += len(worker.State.Cores)
		}
	}
	w.advance()
}

// add lets a job through at once if the broker may have it already.
func (w *window) add(s *slot, sent bool) {
	if sent {
		w.letThrough(s)
		return
	}
	w.queues[s.queue].waiting = append(w.queues[s.queue].waiting, s)
	w.advance()
}

func (w *window) letThrough(s *slot) {
	w.queues[s.queue].jobs++
	w.queues[s.queue].bytes += s.bytes
	s.through = true
	close(s.turn)
}

func (w *window) remove(s *slot) {
	s.removed = true
	if s.through {
		w.queues[s.queue].jobs--
		w.queues[s.queue].bytes -= s.bytes
	}
	w.advance()
}

func (w *window) advance() {
	for i := range w.queues {
		for queue := &w.queues[i]; len(queue.waiting) > 0; queue.waiting = queue.waiting[1:] {
			next, ahead := queue.waiting[0], queue.jobs-w.cores
			if next.removed {
				continue
			}
			// The jobs are taken to be about alike in size.
			bytes := queue.bytes/int64(max(1, queue.jobs))*int64(ahead) + next.bytes
			if ahead > 0 && (ahead >= max(jobsAhead, w.cores) || bytes > bytesAhead) {
				break
			}
			w.letThrough(next)
		}
	}
}
