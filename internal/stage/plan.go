package stage

import (
	"context"

	"github.com/mesosweep/mesosweep/internal/parallel"
	"github.com/mesosweep/mesosweep/internal/store"
	"github.com/mesosweep/mesosweep/solver/model"
)

const (
	// maxBatches bounds the activities per engine, and so the history of a point's workflow.
	maxBatches = 200
	// minBatchCPU is the CPU time, in seconds, below which an activity is not worth scheduling.
	minBatchCPU = 1
)

// Work is what one point still needs.
type Work struct {
	Index int
	Runs  []EngineWork
	Cost  float64 // the CPU seconds that are left
	// PredictShare is the prediction's share of the point's cost. It is 0 if nothing is left to
	// simulate beside it, so that the analysis may as well make it.
	PredictShare float64
}

// EngineWork is one engine's part of a point, to be cut into tasks of Batch replicas.
type EngineWork struct {
	Engine   string
	Replicas int
	Batch    int
	Share    float64 // of the point's cost
	Stored   bool
}

// Plan returns the work that is left at the points, which begin at index from. It goes by listings
// of the runs, and reads no trace: damage comes to light where a trace is used.
func (r *Runner) Plan(ctx context.Context, entries []store.Entry, from int) ([]Work, error) {
	all, done := make([]Work, len(entries)), make([]bool, len(entries))
	err := parallel.ForEach(ctx, len(entries), func(ctx context.Context, i int) (err error) {
		if done[i], err = r.Store.HasResult(ctx, entries[i]); err != nil {
			return err
		}
		all[i].Index = from + i
		for _, run := range r.Store.Runs(entries[i]) {
			stored, err := run.IsStored(ctx)
			if err != nil {
				return err
			}
			all[i].Runs = append(all[i].Runs, EngineWork{Engine: run.Job.Engine, Stored: stored})
			done[i] = done[i] && stored
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	var left []Work
	for i, e := range entries {
		if !done[i] {
			left = append(left, r.splitWork(ctx, e, all[i]))
		}
	}
	return left, ctx.Err()
}

// splitWork sizes a point's activities from their expected cost.
func (r *Runner) splitWork(ctx context.Context, e store.Entry, work Work) Work {
	resolved, startErr := r.Predictor().Start(ctx, e.Recipe) // if it fails, so will the first activity, with the cause
	var total float64
	for i := range work.Runs {
		part, run := &work.Runs[i], r.Store.Run(e, work.Runs[i].Engine)
		part.Replicas, part.Batch = run.Replicas, run.Replicas
		if startErr == nil && canStart(run.Job, resolved) {
			part.Batch, part.Share = batchAndCost(run, resolved)
		}
		total += part.Share // in CPU seconds, until it is divided by the total below
		if !part.Stored {
			work.Cost += part.Share
		}
	}
	predicting := predictionCost(e.Recipe).CPU
	if e.Recipe.Closure != "" && startErr == nil {
		predicting += matchCost(resolved).CPU // at worst, so that no group holds many matches
	}
	work.Cost, total = work.Cost+predicting, total+predicting
	for i, part := range work.Runs {
		work.Runs[i].Share /= total
		if !part.Stored {
			work.PredictShare = predicting / total
		}
	}
	return work
}

// canStart reports whether an engine has the state that it starts from.
func canStart(job model.Job, white model.Resolved) bool {
	return job.Spec().Spiking || white.FixedPoint != nil
}

// batchAndCost returns how many replicas make one task, and the CPU time of all the run's replicas.
func batchAndCost(run store.Run, resolved model.Resolved) (batch int, cpuSeconds float64) {
	cost := priceRun(run, resolved, run.Replicas)
	lanes := cost.lanes
	simulations := (run.Replicas + lanes - 1) / lanes
	each := float64(lanes) * cost.replica(0, 1).CPU
	simulationsPerTask := max((simulations+maxBatches-1)/maxBatches, int(minBatchCPU/max(each, 1e-3)))
	return simulationsPerTask * lanes, each * float64(simulations)
}
