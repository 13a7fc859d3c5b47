package sfp

import (
	"runtime"
	"sync"
	"sync/atomic"

	"github.com/sourcegraph/conc/panics"
)

// team shares out the parts of each phase among threads. A phase lasts some microseconds, which is less than a
// sleeping thread takes to wake, so they spin. Each takes its own parts first, whose state is in its cache, and
// then any that are left, so that nobody waits for a thread that the system has put aside.
type team struct {
	size    int
	job     func(part int)
	round   counter   // of the current phase; negative once the team has stopped
	done    counter   // parts, over all rounds
	claimed []counter // by part: the last round in which a thread took it
	alive   sync.WaitGroup
	panics  panics.Catcher // carries a helper's panic to the caller, who may recover from it
}

// counter has a cache line to itself.
type counter struct {
	atomic.Int64
	_ [56]byte
}

// startTeam starts size − 1 helpers. The caller's goroutine works too.
func startTeam(size, parts int, job func(part int)) *team {
	t := &team{size: size, job: job, claimed: make([]counter, parts)}
	for thread := 1; thread < size; thread++ {
		t.alive.Go(func() {
			for round := int64(0); round >= 0; {
				t.work(thread, round)
				round = spinUntil(&t.round, func(now int64) bool { return now != round })
			}
		})
	}
	return t
}

func (t *team) stop() {
	t.round.Store(-1)
	t.alive.Wait()
}

// run does the job for every part.
func (t *team) run() {
	round := t.round.Add(1)
	t.work(0, round)
	spinUntil(&t.done, func(done int64) bool { return done == round*int64(len(t.claimed)) })
	t.panics.Repanic()
}

func (t *team) work(thread int, round int64) {
	count, done := len(t.claimed), int64(0)
	first, end := thread*count/t.size, (thread+1)*count/t.size
	for i := range count {
		part := first + i
		if part >= end { // the others' parts, from the far end
			part = (end - 1 - i + count) % count
		}
		if claimed := &t.claimed[part]; claimed.Load() == round-1 && claimed.CompareAndSwap(round-1, round) {
			t.panics.Try(func() { t.job(part) })
			done++
		}
	}
	t.done.Add(done)
}

func spinUntil(c *counter, holds func(int64) bool) int64 {
	const spinsPerYield = 1 << 12
	for spins := 1; ; spins++ {
		if value := c.Load(); holds(value) {
			return value
		}
		if spins%spinsPerYield == 0 {
			runtime.Gosched()
		}
	}
}
