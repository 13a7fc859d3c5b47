// Package parallel runs the steps of a loop at once.
package parallel

import (
	"context"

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
