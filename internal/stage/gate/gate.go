// Package gate shares one worker's cores and memory among its tasks.
package gate

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/dustin/go-humanize"
	"golang.org/x/sync/semaphore"
)

// idleBeforeLending is longer than the gap between two tasks of a busy worker.
const idleBeforeLending = 500 * time.Millisecond

// patience is how long a task waits here before it is better left to another worker.
const patience = 20 * time.Second

// The reasons for which a task is not admitted.
var (
	ErrTooLarge = errors.New("not enough memory")
	ErrBusy     = errors.New("the worker is busy")
)

// Gate admits tasks in order of arrival, each with one core and the memory that it asks for.
type Gate struct {
	cores      int
	memory     int64
	freeCores  *semaphore.Weighted
	freeMemory *semaphore.Weighted

	lock      sync.Mutex
	running   int
	borrowers int
	changed   time.Time
}

// New returns a gate over the given cores and bytes.
func New(cores int, memory int64) *Gate {
	return &Gate{cores: cores, memory: memory, freeCores: semaphore.NewWeighted(int64(cores)), freeMemory: semaphore.NewWeighted(memory)}
}

// Memory returns the bytes that the gate shares out.
func (g *Gate) Memory() int64 { return g.memory }

// Lease is an admitted task's share.
type Lease struct {
	gate    *Gate
	memory  int64
	borrows bool
}

// Enter waits until the task fits. One that borrows can use the cores that stand idle.
func (g *Gate) Enter(ctx context.Context, memory int64, borrows bool) (*Lease, error) {
	if memory > g.memory {
		return nil, fmt.Errorf("%w: the run needs %s and the worker has %s (see --memory)", ErrTooLarge,
			humanize.IBytes(uint64(memory)), humanize.IBytes(uint64(g.memory)))
	}
	ctx, cancel := context.WithTimeoutCause(ctx, patience, ErrBusy)
	defer cancel()
	if g.freeMemory.Acquire(ctx, memory) != nil {
		return nil, context.Cause(ctx)
	}
	if g.freeCores.Acquire(ctx, 1) != nil {
		g.freeMemory.Release(memory)
		return nil, context.Cause(ctx)
	}
	lease := &Lease{gate: g, memory: memory, borrows: borrows}
	lease.count(1)
	return lease, nil
}

func (l *Lease) count(change int) {
	g := l.gate
	g.lock.Lock()
	defer g.lock.Unlock()
	g.running += change
	if l.borrows {
		g.borrowers += change
	}
	g.changed = time.Now()
}

// Threads returns how many cores the task may use for the next moment.
func (l *Lease) Threads() int {
	g := l.gate
	g.lock.Lock()
	defer g.lock.Unlock()
	if !l.borrows || time.Since(g.changed) < idleBeforeLending {
		return 1
	}
	return 1 + (g.cores-g.running)/g.borrowers
}

// Release gives the share back.
func (l *Lease) Release() {
	l.count(-1)
	l.gate.freeCores.Release(1)
	l.gate.freeMemory.Release(l.memory)
}
