package snn

import (
	"sync"
	"sync/atomic"

	"github.com/sourcegraph/conc"
	"github.com/sourcegraph/conc/panics"
)

// minShare is the CPU time, in seconds, that a thread's part of a window must take to be worth waking it.
const minShare = 50e-6

// taskRings is how many bytes of counters the blocks of one task may have: they should stay in the
// second-level cache.
const taskRings = 384 << 10

// team shares out the tasks of each window among threads. Those with nothing to do sleep.
type team struct {
	engine  *Engine
	size    int
	tasks   [][]*block     // each is neighbouring blocks of one population
	claimed []atomic.Bool  // by task
	steps   int            // of the current window
	start   chan int       // hands a helper its place in the team
	busy    sync.WaitGroup // helpers within the window
	alive   sync.WaitGroup
	panics  panics.Catcher // carries a helper's panic to the caller, who may recover from it
}

// resize cuts the populations into tasks that so many threads can share evenly.
func (t *team) resize(size int) {
	e := t.engine
	for len(e.workers) < size {
		e.workers = append(e.workers, &worker{engine: e})
	}
	t.size, t.tasks = size, nil
	for _, p := range e.populations {
		rings := 0
		for _, ring := range p.blocks[0].Rings {
			rings += len(ring.Low) + 4*len(ring.Sums)
		}
		tasks := ceilDiv(p.blockCount, max(taskRings/max(rings, 1), 1))
		tasks = min(ceilDiv(tasks, size)*size, p.blockCount)
		for i := range tasks {
			t.tasks = append(t.tasks, p.blocks[i*p.blockCount/tasks:(i+1)*p.blockCount/tasks])
		}
	}
	t.claimed = make([]atomic.Bool, len(t.tasks))
}

// newTeam starts the helpers, if any; the caller's goroutine is the first member.
func (e *Engine) newTeam() *team {
	t := &e.team
	t.engine = e
	if size := max(1, min(e.threads, len(e.blocks), int(e.windowCost/minShare))); size != t.size {
		t.resize(size)
	}
	if t.size > 1 {
		t.start = make(chan int, t.size)
	}
	for range t.size - 1 {
		t.alive.Go(func() {
			for place := range t.start {
				t.panics.Try(func() { t.work(place) })
				t.busy.Done()
			}
		})
	}
	return t
}

func (t *team) stop() {
	if t.size > 1 {
		close(t.start)
		t.alive.Wait()
	}
}

// advance takes every block through a window.
func (t *team) advance(steps int) {
	t.steps = steps
	clear(t.claimed)
	t.busy.Add(t.size - 1)
	for place := 1; place < t.size; place++ {
		t.start <- place
	}
	t.work(0)
	// On a loaded machine, do not wait for helpers that have yet to take their place.
	for len(t.start) > 0 {
		select {
		case <-t.start:
			t.busy.Done()
		default:
		}
	}
	t.busy.Wait()
	t.panics.Repanic()
}

// work takes the tasks of its place in the team, and then helps the others from the far end of theirs.
func (t *team) work(place int) {
	n := len(t.tasks)
	first, end := place*n/t.size, (place+1)*n/t.size
	for i := range n {
		next := first + i
		if next >= end {
			next = (end - 1 - i + n) % n
		}
		if !t.claimed[next].Load() && !t.claimed[next].Swap(true) {
			t.engine.workers[place].advance(t.tasks[next], t.steps)
		}
	}
}

// shareBlocks gives each thread a share of the population's blocks to build.
func (e *Engine) shareBlocks(p *population, build func(blocks []*block)) {
	threads := min(e.threads, p.blockCount)
	share := func(place int) { build(p.blocks[place*p.blockCount/threads : (place+1)*p.blockCount/threads]) }
	var helpers conc.WaitGroup // passes a panic on to Wait
	for place := 1; place < threads; place++ {
		helpers.Go(func() { share(place) })
	}
	share(0)
	helpers.Wait()
}
