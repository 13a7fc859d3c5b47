package snn

import (
	"sync"
	"sync/atomic"
)

// leastShare is the CPU time, in seconds, that a thread's part of a window must take to be worth waking it.
const leastShare = 50e-6

// team shares out the blocks of each window among threads. Those with nothing to do sleep.
type team struct {
	engine  *Engine
	size    int
	steps   int            // of the current window
	claimed []atomic.Bool  // by block
	start   chan int       // hands a helper its place in the team
	busy    sync.WaitGroup // helpers within the window
	alive   sync.WaitGroup
}

// newTeam starts the helpers, if any; the caller's goroutine is the first member.
func (e *Engine) newTeam() *team {
	t := &e.team
	t.engine = e
	t.size = max(1, min(e.threads, len(e.blocks), int(e.windowCost/leastShare)))
	for len(e.workers) < t.size {
		e.workers = append(e.workers, e.newWorker())
	}
	if t.claimed == nil {
		t.claimed = make([]atomic.Bool, len(e.blocks))
	}
	if t.size > 1 {
		t.start = make(chan int, t.size)
	}
	for range t.size - 1 {
		t.alive.Go(func() {
			for place := range t.start {
				t.work(place)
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
}

// work takes a run of neighbouring blocks, whose synapses share cache lines, and then helps the
// others from the far end of theirs.
func (t *team) work(place int) {
	blocks, w := t.engine.blocks, t.engine.workers[place]
	first, end := place*len(blocks)/t.size, (place+1)*len(blocks)/t.size
	for i := range blocks {
		next := first + i
		if next >= end {
			next = (end - 1 - i + len(blocks)) % len(blocks)
		}
		if !t.claimed[next].Load() && !t.claimed[next].Swap(true) {
			w.advance(blocks[next], t.steps)
		}
	}
}

// eachBlock calls do for every block of a population, on the engine's threads.
func (e *Engine) eachBlock(p *population, do func(b *block)) {
	threads := min(e.threads, p.blocks)
	share := func(place int) {
		for _, b := range p.parts[place*p.blocks/threads : (place+1)*p.blocks/threads] {
			do(b)
		}
	}
	var helpers sync.WaitGroup
	for place := 1; place < threads; place++ {
		helpers.Go(func() { share(place) })
	}
	share(0)
	helpers.Wait()
}
