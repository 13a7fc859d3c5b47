package stage

import (
	"context"

	"github.com/mesosweep/mesosweep/internal/store"
	"github.com/mesosweep/mesosweep/solver/closure"
	"github.com/mesosweep/mesosweep/solver/engine"
	"github.com/mesosweep/mesosweep/solver/model"
)

// workingPoint resolves a point's network under a closure. If the store lacks the match, it waits for a
// core to find it, so the caller must not hold one.
func (r *Runner) workingPoint(ctx context.Context, e store.Entry, chosen model.Closure) (engine.WorkingPoint, error) {
	white, err := engine.Resolve(ctx, e.Recipe)
	if err != nil {
		return engine.WorkingPoint{}, err
	}
	find := func(ctx context.Context, white model.Resolved) (closure.Match, error) {
		lease, err := r.Limiter.acquire(ctx, min(matchCost(white).Memory, max(r.Limiter.memory-ProcessMemory, 0)), false)
		if err != nil {
			return closure.Match{}, err
		}
		defer lease.release()
		return engine.FindMatch(ctx, white)
	}
	return engine.ApplyClosure(ctx, white, chosen, func(ctx context.Context, white model.Resolved) (closure.Match, error) {
		return r.Store.SyncMatch(ctx, e, white, find)
	})
}
