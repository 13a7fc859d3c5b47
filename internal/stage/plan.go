package stage

import (
	"context"
	"slices"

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
}

// EngineWork is one engine's part of a point, to be cut into tasks of Batch replicas.
type EngineWork struct {
	Engine   string
	Replicas int
	Batch    int
	Share    float64 // of the point's cost
	Stored   bool
}

// Plan reads all that is stored for the points, which begin at index from, and returns the work that
// is left. What is damaged counts as absent.
func (r *Runner) Plan(ctx context.Context, entries []store.Entry, from int) (left []Work, err error) {
	var tables []string
	for i, e := range entries {
		done, damaged, err := r.Store.VerifyAndPrunePoint(ctx, e)
		if err != nil {
			return nil, err
		}
		r.logDamaged(damaged)
		work := Work{Index: from + i}
		for _, name := range e.Recipe.Engines {
			stored, err := r.isStored(ctx, r.Store.Run(e, name))
			if err != nil {
				return nil, err
			}
			work.Runs, done = append(work.Runs, EngineWork{Engine: name, Stored: stored}), done && stored
		}
		if !done {
			left = append(left, r.divide(e, work))
		}
		tables = append(tables, e.Tables...)
	}
	slices.Sort(tables)
	for _, table := range slices.Compact(tables) {
		damaged, err := r.Store.VerifyAndPruneTable(ctx, table)
		if err != nil {
			return nil, err
		}
		r.logDamaged(damaged)
	}
	return left, nil
}

func (r *Runner) isStored(ctx context.Context, run store.Run) (bool, error) {
	for replica := range run.Replicas {
		progress, damaged, err := run.VerifyAndPrune(ctx, replica)
		if r.logDamaged(damaged); err != nil || progress.Finished == 0 {
			return false, err
		}
	}
	return true, nil
}

// divide sizes a point's activities from their expected cost.
func (r *Runner) divide(e store.Entry, work Work) Work {
	resolved, unresolved := resolve(e) // if it fails, so will the first activity, with the cause
	var total float64
	for i := range work.Runs {
		part, run := &work.Runs[i], r.Store.Run(e, work.Runs[i].Engine)
		part.Replicas, part.Batch = run.Replicas, run.Replicas
		if unresolved == nil {
			part.Batch, part.Share = batchAndCost(run, resolved)
		}
		if total += part.Share; !part.Stored {
			work.Cost += part.Share
		}
	}
	for i := range work.Runs {
		if total > 0 {
			work.Runs[i].Share /= total
		}
	}
	return work
}

func batchAndCost(run store.Run, resolved model.Resolved) (batch int, cpuSeconds float64) {
	lanes := min(run.Job.Batch(), run.Replicas)
	simulations := (run.Replicas + lanes - 1) / lanes
	each := run.Job.Estimate(resolved, lanes).CPUPerSecond * run.Job.Seconds(run.End())
	together := max((simulations+maxBatches-1)/maxBatches, int(minBatchCPU/max(each, 1e-3)))
	return together * lanes, each * float64(simulations)
}
