package closure

import (
	"cmp"
	"sync"
	"sync/atomic"
)

// crew counts the threads that are at work beside the caller's. Loops within loops share it.
type crew struct {
	threads func() int // that may work now
	helpers atomic.Int64
}

// newCrew takes nil for one thread.
func newCrew(threads func() int) *crew {
	if threads == nil {
		threads = func() int { return 1 }
	}
	return &crew{threads: threads}
}

// join reports whether there is room for one more thread, and takes it.
func (c *crew) join() bool {
	if c.helpers.Add(1) < int64(c.threads()) {
		return true
	}
	c.helpers.Add(-1)
	return false
}

// each does count jobs, on its own thread and on those that are or become free. It returns the error of the first
// job that has one, whichever failed sooner.
func (c *crew) each(count int, job func(i int) error) error {
	errs := make([]error, count)
	var taken atomic.Int64
	var running sync.WaitGroup
	var work func(isHelper bool)
	work = func(isHelper bool) {
		for i := int(taken.Add(1)) - 1; i < count; i = int(taken.Add(1)) - 1 {
			if i+1 < count && c.join() {
				running.Go(func() { work(true) })
			}
			errs[i] = job(i)
			// A helper gives way if its core has gone to another task.
			if isHelper && c.helpers.Load() >= int64(c.threads()) {
				break
			}
		}
		c.helpers.Add(-1) // the caller's thread too is free while it waits
	}
	work(false)
	running.Wait()
	c.helpers.Add(1)
	return cmp.Or(errs...)
}
