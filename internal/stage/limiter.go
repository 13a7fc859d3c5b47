package stage

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/dustin/go-humanize"
	"golang.org/x/sync/semaphore"
)

// The reasons for which a task is not admitted.
var (
	ErrTooLarge = errors.New("not enough memory")
	ErrBusy     = errors.New("the worker is busy")
)

// Limiter shares a process's cores and memory among its tasks. It admits them in order of arrival,
// each with one core and the memory that it asks for.
type Limiter struct {
	cores      int
	memory     int64
	freeCores  *semaphore.Weighted
	freeMemory *semaphore.Weighted
	maxWait    time.Duration // after which a task is refused with ErrBusy
	minIdle    time.Duration // for which a core must be idle before a running task may use it

	mu            sync.Mutex
	running       int
	multithreaded int       // those of the running tasks that can use idle cores
	changed       time.Time // when a task last began or ended
}

// NewLimiter returns the limiter of a worker that has the given cores and bytes. Its tasks share what
// the process itself leaves of those.
func NewLimiter(cores int, memory int64) *Limiter {
	return &Limiter{
		cores: cores, freeCores: semaphore.NewWeighted(int64(cores)),
		memory: memory, freeMemory: semaphore.NewWeighted(max(memory-ProcessMemory, 0)),
		maxWait: 20 * time.Second,       // by then the task is better left to another worker
		minIdle: 500 * time.Millisecond, // longer than the gap between two tasks of a busy worker
	}
}

// lease is the core and the memory that an admitted task holds.
type lease struct {
	limiter       *Limiter
	memory        int64
	multithreaded bool
	hasCore       bool
}

// acquire waits until a core and the memory are free.
func (l *Limiter) acquire(ctx context.Context, memory int64, multithreaded bool) (*lease, error) {
	ctx, cancel := context.WithTimeoutCause(ctx, l.maxWait, ErrBusy)
	defer cancel()
	held, err := l.acquireMemory(ctx, memory)
	if err != nil {
		return nil, err
	}
	if !held.acquireCore(ctx, multithreaded) {
		held.release()
		return nil, context.Cause(ctx)
	}
	return held, nil
}

// acquireBrief is for the stages before and after a simulation. If no core comes free soon they share
// one, since a point that is done but for its analysis should not wait for another's hour-long run.
func (l *Limiter) acquireBrief(ctx context.Context, memory int64) (*lease, error) {
	const maxWaitForCore = time.Second
	ctx, cancel := context.WithTimeoutCause(ctx, l.maxWait, ErrBusy)
	defer cancel()
	held, err := l.acquireMemory(ctx, memory)
	if err != nil {
		return nil, err
	}
	ctx, cancel = context.WithTimeout(ctx, maxWaitForCore)
	defer cancel()
	held.acquireCore(ctx, false)
	return held, nil
}

func (l *Limiter) acquireMemory(ctx context.Context, memory int64) (*lease, error) {
	if ProcessMemory+memory > l.memory {
		return nil, fmt.Errorf("%w: the run needs %s and the worker has %s (see --memory)", ErrTooLarge,
			humanize.IBytes(uint64(ProcessMemory+memory)), humanize.IBytes(uint64(l.memory)))
	}
	if l.freeMemory.Acquire(ctx, memory) != nil {
		return nil, context.Cause(ctx)
	}
	return &lease{limiter: l, memory: memory}, nil
}

func (held *lease) acquireCore(ctx context.Context, multithreaded bool) bool {
	if held.limiter.freeCores.Acquire(ctx, 1) != nil {
		return false
	}
	held.hasCore, held.multithreaded = true, multithreaded
	held.limiter.addRunning(1, multithreaded)
	return true
}

func (l *Limiter) addRunning(tasks int, multithreaded bool) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.running += tasks
	if multithreaded {
		l.multithreaded += tasks
	}
	l.changed = time.Now()
}

// threads returns how many cores the task may use for the next moment: its own, and an equal part
// of the idle ones.
func (held *lease) threads() int {
	l := held.limiter
	l.mu.Lock()
	defer l.mu.Unlock()
	if !held.multithreaded || time.Since(l.changed) < l.minIdle {
		return 1
	}
	return 1 + (l.cores-l.running)/l.multithreaded
}

// peers returns how many tasks share the idle cores, this one included.
func (held *lease) peers() int {
	held.limiter.mu.Lock()
	defer held.limiter.mu.Unlock()
	return max(held.limiter.multithreaded, 1)
}

func (held *lease) release() {
	if held.hasCore {
		held.limiter.addRunning(-1, held.multithreaded)
		held.limiter.freeCores.Release(1)
	}
	held.limiter.freeMemory.Release(held.memory)
}
