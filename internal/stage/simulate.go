package stage

import (
	"context"
	"maps"
	"slices"
	"time"

	"github.com/mesosweep/mesosweep/internal/store"
	"github.com/mesosweep/mesosweep/solver/engine"
	"github.com/mesosweep/mesosweep/solver/eta"
	"github.com/mesosweep/mesosweep/solver/model"
)

// Task asks for the replicas From ≤ r < To of one engine.
type Task struct {
	Engine          string
	From, To        int
	CheckpointEvery time.Duration
	// OnProgress is called often with the share of the task that is done.
	OnProgress func(share float64)
}

// taskKey is equal for tasks of different points that would simulate the same replicas.
type taskKey struct {
	run  string
	from int
}

// Simulate brings the replicas to the point's end, going on from their checkpoints. It reports the
// share that is done. When ctx ends it stores a checkpoint before it returns.
func (r *Runner) Simulate(ctx context.Context, e store.Entry, task Task) error {
	return r.storeEngineFailure(ctx, e, task.Engine, r.simulate(ctx, e, task))
}

func (r *Runner) simulate(ctx context.Context, e store.Entry, task Task) error {
	s := &taskState{Runner: r, run: r.Store.Run(e, task.Engine), checkpointEvery: task.CheckpointEvery}
	unlock, err := r.simulating.Lock(ctx, taskKey{s.run.Key, task.From})
	if err != nil {
		return err
	}
	defer unlock()
	// Replicas share an engine only if they stand at the same position.
	byPosition, asked := map[int][]int{}, task.To-task.From
	for replica := task.From; replica < task.To; replica++ {
		progress, damaged, err := s.run.VerifyAndPrune(ctx, replica)
		r.logDamaged(damaged)
		if err != nil {
			return err
		}
		if progress.Finished > 0 {
			progress.Resume = s.run.End()
		} else {
			byPosition[progress.Resume] = append(byPosition[progress.Resume], replica)
		}
		s.reached += progress.Resume
	}
	if len(byPosition) == 0 {
		return nil
	}
	s.report = func() { task.OnProgress(float64(s.reached) / float64(asked*s.run.End())) }
	if s.resolved, err = startOf(ctx, r.Predictor(), e, s.run.Job); err != nil {
		return err
	}
	cost := priceRun(s.run, s.resolved, asked)
	if s.lease, err = r.Limiter.acquire(ctx, cost.memory(), cost.engine.Parallel); err != nil {
		return err
	}
	defer s.lease.release()
	if s.tables, err = r.matchedTables(ctx, s.run.Job, s.resolved, func() {}); err != nil {
		return err
	}
	for _, position := range slices.Sorted(maps.Keys(byPosition)) {
		for replicas := range slices.Chunk(byPosition[position], engine.Batch(s.run.Job)) {
			b := &batch{taskState: s, replicas: replicas, resumedFrom: position}
			if err := b.finish(ctx); err != nil {
				return err
			}
		}
	}
	return nil
}

// taskState is what the batches of one task share.
type taskState struct {
	*Runner
	run             store.Run
	resolved        model.Resolved
	tables          []*eta.Table
	lease           *lease
	checkpointEvery time.Duration
	reached         int // the sum of all replicas' positions
	report          func()
}
