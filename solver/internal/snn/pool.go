package snn

import (
	"sync"
	"sync/atomic"

	"github.com/sourcegraph/conc/panics"
)

// minThreadTime is the CPU time, in seconds, that a thread's part of a window must take to be worth waking it.
const minThreadTime = 50e-6

// maxTaskBytes is how many bytes of counters the blocks of one task may have: they should stay in the
// second-level cache.
const maxTaskBytes = 384 << 10

// pool shares out the tasks of each window among threads. Those with nothing to do sleep.
type pool struct {
	engine  *Engine
	size    int
	tasks   [][]*block     // each is neighbouring blocks of one population
	claimed []atomic.Bool  // by task
	steps   int            // of the current window
	start   chan int       // hands a helper its number; the caller is thread 0
	busy    sync.WaitGroup // helpers within the window
	alive   sync.WaitGroup
	panics  panics.Catcher // carries a helper's panic to the caller, who may recover from it
}

// resize cuts the populations into tasks that so many threads can share evenly.
func (p *pool) resize(size int) {
	e := p.engine
	for len(e.workers) < size {
		e.workers = append(e.workers, &worker{engine: e})
	}
	p.size, p.tasks = size, nil
	for _, pop := range e.populations {
		ringBytes := 0
		for _, ring := range pop.blocks[0].Rings {
			ringBytes += len(ring.Low) + 4*len(ring.Sums)
		}
		tasks := ceilDiv(pop.blockCount, max(maxTaskBytes/max(ringBytes, 1), 1))
		tasks = min(ceilDiv(tasks, size)*size, pop.blockCount)
		for i := range tasks {
			p.tasks = append(p.tasks, pop.blocks[i*pop.blockCount/tasks:(i+1)*pop.blockCount/tasks])
		}
	}
	p.claimed = make([]atomic.Bool, len(p.tasks))
}

// startPool starts the helpers, if any; the caller's goroutine works too.
func (e *Engine) startPool() *pool {
	p := e.pool
	p.engine = e
	if size := max(1, min(e.threads, len(e.blocks), int(e.windowCost/minThreadTime))); size != p.size {
		p.resize(size)
	}
	if p.size > 1 {
		p.start = make(chan int, p.size)
	}
	for range p.size - 1 {
		p.alive.Go(func() {
			for thread := range p.start {
				p.panics.Try(func() { p.work(thread) })
				p.busy.Done()
			}
		})
	}
	return p
}

func (p *pool) stop() {
	if p.size > 1 {
		close(p.start)
		p.alive.Wait()
	}
}

// advance takes every block through a window.
func (p *pool) advance(steps int) {
	p.steps = steps
	clear(p.claimed)
	p.busy.Add(p.size - 1)
	for thread := 1; thread < p.size; thread++ {
		p.start <- thread
	}
	p.work(0)
	// On a loaded machine, do not wait for helpers that have yet to wake up.
	for len(p.start) > 0 {
		select {
		case <-p.start:
			p.busy.Done()
		default:
		}
	}
	p.busy.Wait()
	p.panics.Repanic()
}

// work takes the thread's own tasks, and then steals the others' from the far end.
func (p *pool) work(thread int) {
	n := len(p.tasks)
	first, end := thread*n/p.size, (thread+1)*n/p.size
	for i := range n {
		next := first + i
		if next >= end {
			next = (end - 1 - i + n) % n
		}
		if !p.claimed[next].Load() && !p.claimed[next].Swap(true) {
			p.engine.workers[thread].advance(p.tasks[next], p.steps)
		}
	}
}
