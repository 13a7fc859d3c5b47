package stage

import (
	"context"
	"slices"

	"github.com/mesosweep/mesosweep/internal/parallel"
	"github.com/mesosweep/mesosweep/internal/store"
	"github.com/mesosweep/mesosweep/solver/closure"
	"github.com/mesosweep/mesosweep/solver/model"
)

const (
	// maxBatches bounds the activities per engine, and so the history of a point's workflow.
	maxBatches = 200
	// minBatchCPU is the CPU time, in seconds, below which an activity is not worth scheduling.
	minBatchCPU = 1
	// minPredictCPU is that above which a prediction has an activity of its own in any case, so that its progress shows.
	minPredictCPU = 10
)

// Work is what one point still needs.
type Work struct {
	Index int
	Runs  []EngineWork
	Cost  float64 // the CPU seconds that are left
	CPU   float64 // the point's cost, with its runs from their beginnings
	// PredictShare is the prediction's share of that. It is 0 if the prediction is brief and nothing is left to
	// simulate beside it, so that the analysis may as well make it.
	PredictShare float64
	// SharesMatches says that its matches are worth making by AdvanceMatch and MatchPart.
	SharesMatches bool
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
			// Only among few points does the progress within one show.
			left = append(left, r.splitWork(ctx, e, all[i], from+len(entries) <= fewPoints))
		}
	}
	return left, ctx.Err()
}

// splitWork sizes a point's activities from their expected cost.
func (r *Runner) splitWork(ctx context.Context, e store.Entry, work Work, inDetail bool) Work {
	resolved, startErr := r.Predictor().Start(ctx, e.Recipe) // if it fails, so will the first activity, with the cause
	for i := range work.Runs {
		part, run := &work.Runs[i], r.Store.Run(e, work.Runs[i].Engine)
		part.Replicas, part.Batch = run.Replicas, run.Replicas
		if startErr == nil && canStart(run.Job, resolved) {
			part.Batch, part.Share = batchAndCost(run, resolved)
		}
		work.CPU += part.Share // in CPU seconds, until it is divided by the whole below
		if !part.Stored {
			work.Cost += part.Share
		}
	}
	stages := Stages{Predict: predictionCost(e.Recipe).CPU, Analyze: analysisCost(e.Recipe).CPU}
	if e.Recipe.Closure != "" && startErr == nil {
		match := closure.Estimate(resolved)
		stages.Match, work.SharesMatches = match.CPU, match.Large
	}
	work.Cost += stages.Match + stages.Predict // at worst, so that no group holds many matches
	if inDetail {
		if forecasts, err := forecastAll(ctx, r.Store, r.Predictor(), []store.Entry{e}, false); err == nil { // it serves only the progress
			stages.Match, stages.Prepare = forecasts[0].Stages.Match, forecasts[0].Stages.Prepare
		}
	}
	work.CPU += stages.sum()
	predicting := stages.Predict
	if !work.SharesMatches {
		predicting += stages.Match
	}
	if work.SharesMatches || predicting > minPredictCPU || slices.ContainsFunc(work.Runs, func(part EngineWork) bool { return !part.Stored }) {
		work.PredictShare = predicting / work.CPU
	}
	for i := range work.Runs {
		work.Runs[i].Share /= work.CPU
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
