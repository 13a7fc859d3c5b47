// Package parallel runs the steps of a loop at once, and has waits that end with their context.
package parallel

import (
	"context"
	"time"

	"golang.org/x/sync/errgroup"
)

// Limit is how many steps run at once. It is far above the number of cores, to hide a store's latency.
const Limit = 64

// ForEach calls do for 0 ≤ i < n, several at once. It stops at the first error.
func ForEach(ctx context.Context, n int, do func(ctx context.Context, i int) error) error {
	group, inner := errgroup.WithContext(ctx)
	group.SetLimit(Limit)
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
