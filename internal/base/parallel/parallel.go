// Package parallel runs independent tasks on several threads.
package parallel

import (
	"sync"
	"sync/atomic"
)

// For calls do once for each task, from threads that are numbered from 0, which is the caller's.
// Tasks begin in order. A panic on any thread is raised again on the caller's, once all have stopped.
func For(tasks, threads int, do func(task, thread int)) {
	var next atomic.Int64
	var failure atomic.Pointer[any]
	work := func(thread int) {
		defer func() {
			if value := recover(); value != nil {
				failure.Store(&value)
			}
		}()
		for task := next.Add(1) - 1; task < int64(tasks); task = next.Add(1) - 1 {
			do(int(task), thread)
		}
	}
	var others sync.WaitGroup
	for thread := 1; thread < min(tasks, threads); thread++ {
		others.Go(func() { work(thread) })
	}
	work(0)
	others.Wait()
	if value := failure.Load(); value != nil {
		panic(*value)
	}
}
