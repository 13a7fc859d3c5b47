package stage

import (
	"context"
	"sync"
	"time"

	"github.com/dustin/go-humanize"
	"golang.org/x/sync/errgroup"

	"github.com/mesosweep/mesosweep/internal/param"
	"github.com/mesosweep/mesosweep/internal/store"
	"github.com/mesosweep/mesosweep/internal/sweep"
)

// RunLocally takes one point through the stages in this process, without Temporal. It is meant for a
// store in memory, and so counts what is stored against the memory. The recording may be nil.
func (r *Runner) RunLocally(ctx context.Context, e store.Entry, recording *Recording, onProgress func(share float64)) error {
	left, err := r.checkMemory(ctx, e)
	if err != nil {
		return err
	}
	predicting := predictionCost(e.Recipe).CPU
	if white, _ := r.Predictor().Start(ctx, e.Recipe); e.Recipe.Closure != "" {
		predicting += matchCost(white).CPU
	}
	first := min(predicting/left.CPU, 1)
	predicted, err := r.Predict(ctx, e, func(share float64) { onProgress(first * share) })
	if err != nil {
		return err
	}
	if err := r.simulateLocally(ctx, e, left, func(share float64) { onProgress(first + (1-first)*share) }); err != nil {
		return err
	}
	return r.aggregate(ctx, e, predicted, recording)
}

// checkMemory returns what a point will cost, or an error if it cannot run or does not fit the memory.
func (r *Runner) checkMemory(ctx context.Context, e store.Entry) (sweep.Cost, error) {
	if _, err := r.Predictor().Start(ctx, e.Recipe); err != nil {
		return sweep.Cost{}, err
	}
	forecasts, err := Forecasts(ctx, r.Store, []store.Entry{e})
	if err != nil {
		return sweep.Cost{}, err
	}
	left := forecasts[0].Left
	if needed := ProcessMemory + left.Bytes + left.Memory; needed > r.Limiter.memory {
		return left, param.Errorf("the run needs %s of memory, and the limit is %s: lower n, k, duration, segment or replicas, raise --memory, or use `starter sweep`, which keeps the traces on disk",
			humanize.IBytes(uint64(needed)), humanize.IBytes(uint64(r.Limiter.memory)))
	}
	return left, nil
}

// simulateLocally runs the engines of a point, whose cost checkMemory has given.
func (r *Runner) simulateLocally(ctx context.Context, e store.Entry, left sweep.Cost, onProgress func(share float64)) error {
	resolved, err := r.Predictor().Start(ctx, e.Recipe)
	if err != nil {
		return err
	}
	room := r.Limiter.memory - ProcessMemory - left.Bytes // for the tasks
	var mu sync.Mutex
	var done float64
	tasks, tasksCtx := errgroup.WithContext(ctx)
	// No task ever waits for the limiter, which would hand it back as a worker does.
	tasks.SetLimit(min(r.Limiter.cores, int(room/max(left.Memory, 1))))
	for _, name := range e.Recipe.Engines {
		run := r.Store.Run(e, name)
		batch := run.Replicas
		if canStart(run.Job, resolved) {
			batch, _ = batchAndCost(run, resolved)
		}
		for from := 0; from < run.Replicas; from += batch {
			task := Task{Engine: name, From: from, To: min(from+batch, run.Replicas), CheckpointEvery: time.Hour}
			weight := float64(task.To-task.From) / float64(run.Replicas*len(e.Recipe.Engines))
			var reported float64
			task.OnProgress = func(share float64) {
				mu.Lock()
				defer mu.Unlock()
				done += weight * (share - reported)
				reported = share
				onProgress(done)
			}
			tasks.Go(func() error { return r.Simulate(tasksCtx, e, task) })
		}
	}
	return tasks.Wait()
}
