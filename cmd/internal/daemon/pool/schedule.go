package pool

import (
	"cmp"
	"container/heap"
	"container/list"
	"slices"
	"time"
)

// The schedule is a multilevel feedback queue (Corbató, Merwin-Daggett and Daley, 1962). Jobs
// go by priority, then by how few slices of time they have used, then by age, and a job that
// ranks higher pauses one that runs. So that nothing starves, a part of the time is a favour to
// whoever has waited longest.
const (
	firstSlice = time.Second // each further one is four times as long
	mostSlices = 10

	patience    = 3 * time.Second // before a job can be favoured
	favourOneIn = 6               // of the cores' time

	leastIdle    = 300 * time.Millisecond // before a job starts again to use idle cores
	fewestPaused = 8                      // that may keep their processes; two a core if that is more
)

// A ticket is a job as the schedule sees it.
type ticket struct {
	task     *Task
	priority int
	threads  int           // as it asks; 0 leaves it to the schedule
	timeout  time.Duration // of running; 0 is none
	narrow   bool          // at its first start
	alone    bool          // it needs all the memory, so it gets all the cores
	stalled  bool          // its clocks stand still

	slices                     int
	inSlice, stint, ran, total time.Duration // running: in this slice, since it last waited, in this process, against its timeout
	lost                       time.Duration // in processes that it had to give up

	width int   // the threads of its process, or 0 if it has none
	cores []int // nil unless it runs

	serial int // orders those that began to wait
	since  time.Time
	rank   int // in the heap
	age    *list.Element
}

// compare is negative if a goes before b, whichever has waited longer.
func compare(a, b *ticket) int { return cmp.Or(b.priority-a.priority, a.slices-b.slices) }

type queue []*ticket

func (q queue) Len() int           { return len(q) }
func (q queue) Less(i, j int) bool { return cmp.Or(compare(q[i], q[j]), q[i].serial-q[j].serial) < 0 }
func (q queue) Swap(i, j int)      { q[i], q[j], q[i].rank, q[j].rank = q[j], q[i], j, i }
func (q *queue) Push(t any)        { t.(*ticket).rank, *q = len(*q), append(*q, t.(*ticket)) }
func (q *queue) Pop() any          { *q = slices.Delete(*q, len(*q)-1, len(*q)); return nil }

// processes are what the schedule acts on.
type processes interface {
	start(*ticket)
	pause(*ticket)
	resume(*ticket)
	kill(*ticket)
}

// A schedule decides who runs where. It reads no clock, and does nothing but through processes.
type schedule struct {
	processes
	now   time.Time
	cores []*ticket // nil where idle

	running, paused []*ticket
	waiting         queue     // the paused ones too
	byAge           list.List // of the same
	serial          int

	favoured   *ticket
	favours    int
	nextFavour time.Time
	busyUntil  time.Time // when the cores were last all in use, or wanted
}

func (s *schedule) add(t *ticket) {
	s.serial++
	t.serial, t.since, t.age = s.serial, s.now, s.byAge.PushBack(t)
	heap.Push(&s.waiting, t)
}

// remove takes a job off the cores or out of the queue. Its process is the caller's affair.
func (s *schedule) remove(t *ticket) {
	if t.age != nil {
		s.byAge.Remove(t.age)
		heap.Remove(&s.waiting, t.rank)
	}
	for _, core := range t.cores {
		s.cores[core] = nil
	}
	if s.favoured == t {
		s.endFavour()
	}
	is := func(other *ticket) bool { return other == t }
	s.running, s.paused, t.age, t.cores = slices.DeleteFunc(s.running, is), slices.DeleteFunc(s.paused, is), nil, nil
}

func (s *schedule) endFavour() {
	used := s.favoured.stint * time.Duration(len(s.favoured.cores)) / time.Duration(len(s.cores))
	s.favoured, s.nextFavour = nil, s.now.Add((favourOneIn-1)*used)
}

func (s *schedule) suspend(t *ticket) {
	s.remove(t)
	s.pause(t)
	s.paused = append(s.paused, t)
	s.add(t)
}

// restart gives up what a job's process has found out.
func (s *schedule) restart(t *ticket) {
	s.remove(t)
	s.kill(t)
	t.total, t.lost = t.total-t.ran, t.lost+t.ran
	t.width, t.ran, t.inSlice = 0, 0, 0
	s.add(t)
}

func (s *schedule) resize(cores int) {
	for len(s.running) > 0 {
		s.suspend(s.running[0])
	}
	s.cores = make([]*ticket, cores)
}

// advance moves the clocks on.
func (s *schedule) advance(now time.Time) {
	passed := now.Sub(s.now)
	s.now = now
	for _, t := range s.running {
		if t.stint += passed; !t.stalled {
			t.ran, t.total = t.ran+passed, t.total+passed
		}
		if t.inSlice += passed; t.inSlice >= firstSlice<<(2*t.slices) && t.slices < mostSlices {
			t.slices, t.inSlice = t.slices+1, 0
		}
	}
	if s.favoured != nil && s.favoured.stint >= firstSlice {
		s.endFavour()
	}
}

func (s *schedule) idle() (cores []int) {
	for core, t := range s.cores {
		if t == nil {
			cores = append(cores, core)
		}
	}
	return cores
}

// plan starts, pauses and resumes jobs until the cores are as they should be.
func (s *schedule) plan() {
	s.widen()
	for len(s.waiting) > 0 {
		next, oldest := s.waiting[0], s.byAge.Front().Value.(*ticket)
		if s.favours%2 == 1 && len(s.paused) > 0 && s.now.Sub(s.paused[0].since) >= patience {
			oldest = s.paused[0] // or a long job would wait out the whole queue for each turn
		}
		favour := s.favoured == nil && !s.now.Before(s.nextFavour) && s.now.Sub(oldest.since) >= patience
		if favour {
			next = oldest
		}
		if !s.makeRoom(next, favour) {
			if !favour {
				s.backfill(next)
			}
			break
		}
		if s.run(next); favour {
			s.favoured, s.favours = next, s.favours+1
		}
	}
	for len(s.paused) > max(fewestPaused, 2*len(s.cores)) {
		s.restart(leastDone(s.paused))
	}
	if len(s.waiting) > 0 || len(s.running) == 0 || !slices.Contains(s.cores, nil) {
		s.busyUntil = s.now
	}
}

// leastDone counts lost time double, so that the same job does not lose for ever.
func leastDone(tickets []*ticket) *ticket {
	return slices.MinFunc(tickets, func(a, b *ticket) int { return cmp.Compare(a.ran+2*a.lost, b.ran+2*b.lost) })
}

func (s *schedule) needs(t *ticket) int {
	if t.alone {
		return len(s.cores)
	}
	return min(len(s.cores), cmp.Or(t.width, t.threads, 1))
}

// makeRoom pauses jobs that must yield to next, if that frees enough cores.
func (s *schedule) makeRoom(next *ticket, favour bool) bool {
	short := s.needs(next) - len(s.idle())
	yielding := slices.DeleteFunc(slices.Clone(s.running), func(t *ticket) bool {
		return t == s.favoured || compare(next, t) >= 0 && (!favour || t.stint < firstSlice)
	})
	slices.SortFunc(yielding, func(a, b *ticket) int { return compare(b, a) })
	enough := 0
	for ; short > 0 && enough < len(yielding); enough++ {
		short -= len(yielding[enough].cores)
	}
	if short > 0 {
		return false
	}
	for _, t := range yielding[:enough] {
		s.suspend(t)
	}
	return true
}

// backfill gives cores that are too few for the first in the queue to jobs that will yield to it.
func (s *schedule) backfill(first *ticket) {
	for idle := len(s.idle()); idle > 0; idle = len(s.idle()) {
		best := -1
		for i, t := range s.waiting {
			if compare(first, t) < 0 && s.needs(t) <= idle && (best < 0 || s.waiting.Less(i, best)) {
				best = i
			}
		}
		if best < 0 {
			return
		}
		s.run(s.waiting[best])
	}
}

// run divides the idle cores among the jobs that have yet to start.
func (s *schedule) run(t *ticket) {
	idle, count := s.idle(), s.needs(t)
	if t.width == 0 && t.threads == 0 && !t.narrow {
		count = max(count, len(idle)/(len(s.waiting)-len(s.paused)))
	}
	s.remove(t)
	t.cores, t.stint, s.running = idle[:count], 0, append(s.running, t)
	for _, core := range t.cores {
		s.cores[core] = t
	}
	if t.width > 0 {
		s.resume(t)
	} else {
		t.width, t.narrow = cmp.Or(t.threads, count), false
		s.start(t)
	}
}

// widen starts a job again on at least twice its cores, once those have been idle for as long
// as it had run before. Like renting skis until they would have been paid for, that loses at
// most half, however the job turns out.
func (s *schedule) widen() {
	idleFor, idle := s.now.Sub(s.busyUntil), len(s.idle())
	if len(s.waiting) > 0 || idleFor < leastIdle {
		return
	}
	worthIt := slices.DeleteFunc(slices.Clone(s.running), func(t *ticket) bool {
		return t.threads > 0 || t.stalled || t.width > idle || t.ran > 2*idleFor || t.timeout > 0 && t.timeout-t.total < 2*t.ran
	})
	if len(worthIt) > 0 {
		t := leastDone(worthIt)
		t.total += t.ran // this restart is for its own good, so the time counts
		s.restart(t)
	}
}
