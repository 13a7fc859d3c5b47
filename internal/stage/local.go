package stage

import (
	"context"
	"slices"
	"sync"
	"time"

	"github.com/dustin/go-humanize"
	"golang.org/x/sync/errgroup"

	"github.com/mesosweep/mesosweep/internal/parallel"
	"github.com/mesosweep/mesosweep/internal/param"
	"github.com/mesosweep/mesosweep/internal/store"
	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/solver/model"
)

// Report is told the share of a point's work that is done, and what is being done now.
type Report func(share float64, doing string)

// stageReports hands out a point's progress to its stages in turn.
type stageReports struct {
	report      Report
	done, total float64 // expected CPU seconds
}

// next returns what a stage that takes so many seconds calls with its own share.
func (s *stageReports) next(cpu float64, doing string) func(share float64) {
	before := s.done
	s.done += cpu
	s.report(before/s.total, doing)
	return func(share float64) { s.report((before+min(share, 1)*cpu)/s.total, doing) }
}

// RunLocally takes one point through the stages in this process, without Temporal. It is meant for a
// store in memory, and so counts what is stored against the memory. The recording may be nil.
func (r *Runner) RunLocally(ctx context.Context, e store.Entry, recording *Recording, report Report) error {
	f, err := r.checkMemory(ctx, e)
	if err != nil {
		return err
	}
	reports := stageReports{total: f.Stages.sum(), report: func(share float64, doing string) {
		if share < f.Stages.Match/f.Stages.sum() { // it is the first part of the prediction
			doing = "matching the closure"
		}
		report(share, doing)
	}}
	predicted, err := r.Predict(ctx, e, reports.next(f.Stages.Match+f.Stages.Predict, "solving the network"))
	if err != nil {
		return err
	}
	if f.Stages.Prepare > 0 && slices.Contains(e.Recipe.Engines, model.SFP) {
		onProgress := reports.next(f.Stages.Prepare, "preparing the SFP")
		if err := r.MatchEta(ctx, e, func(cpu float64) { onProgress(cpu / f.Stages.Prepare) }); err != nil {
			return err
		}
	}
	if err := r.simulateLocally(ctx, e, f.Left, reports.next(f.Stages.Simulate, "simulating")); err != nil {
		return err
	}
	return r.aggregate(ctx, e, predicted, recording, reports.next(f.Stages.Analyze, "analysing"))
}

// checkMemory returns what a point will cost, or an error if it cannot run or does not fit the memory.
func (r *Runner) checkMemory(ctx context.Context, e store.Entry) (Forecast, error) {
	if _, err := r.Predictor().Start(ctx, e.Recipe); err != nil {
		return Forecast{}, err
	}
	forecasts, err := parallel.UnlessCancelled(ctx, func() ([]Forecast, error) {
		return forecastAll(ctx, r.Store, r.Predictor(), []store.Entry{e}, false)
	})
	if err != nil {
		return Forecast{}, err
	}
	f := forecasts[0]
	held := 2 * ProjectionMemory * int64(len(e.Recipe.Network.Projections)) // the point, and its prediction
	if needed := ProcessMemory + held + f.Left.Bytes + f.Left.Memory; needed > r.Limiter.memory {
		return f, param.Errorf("the run needs %s of memory, and the limit is %s: lower n, k, duration, segment or replicas, raise --memory, or use `starter sweep`, which keeps the traces on disk",
			humanize.IBytes(uint64(needed)), humanize.IBytes(uint64(r.Limiter.memory)))
	}
	f.Stages.Analyze = max(f.Stages.Analyze, pointCPU) // a point that is to fail has no price
	return f, nil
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
