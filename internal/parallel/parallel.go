// Package parallel runs the steps of a loop at once, and has waits that end with their context.
package parallel

import (
	"context"
	"time"

	"github.com/sourcegraph/conc/panics"
	"golang.org/x/sync/errgroup"
)

// Limit is how many steps run at once. It is far above the number of cores, to hide a store's latency.
const Limit = 64

// ForEach calls do for 0 ≤ i < n, several at once. It stops at the first error.
func ForEach(ctx context.Context, n int, do func(ctx context.Context, i int) error) error {
	return ForEachUpTo(ctx, Limit, n, do)
}

// ForEachUpTo is ForEach for steps that take much memory, of which at most limit run at once.
func ForEachUpTo(ctx context.Context, limit, n int, do func(ctx context.Context, i int) error) error {
	group, inner := errgroup.WithContext(ctx)
	group.SetLimit(limit)
	for i := 0; i < n && inner.Err() == nil; i++ {
		group.Go(func() error { return do(inner, i) })
	}
	if err := group.Wait(); err != nil {
		return err
	}
	return ctx.Err()
}

// Sleep reports false if ctx ends before the time is over.
func Sleep(ctx context.Context, d time.Duration) bool {
	select {
	case <-ctx.Done():
		return false
	case <-time.After(d):
		return true
	}
}

// UnlessCancelled waits for work that cannot be stopped and writes nothing. If ctx ends first, the work is left to
// end by itself. A panic reaches the caller, as it would from a plain call.
func UnlessCancelled[T any](ctx context.Context, work func() (T, error)) (none T, _ error) {
	var value T
	var err error
	ended := make(chan *panics.Recovered, 1)
	go func() { ended <- panics.Try(func() { value, err = work() }) }()
	select {
	case crash := <-ended:
		if crash != nil {
			panic(crash)
		}
		return value, err
	case <-ctx.Done():
		return none, ctx.Err()
	}
}
