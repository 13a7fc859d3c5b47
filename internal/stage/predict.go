package stage

import (
	"context"

	"github.com/mesosweep/mesosweep/internal/predict"
	"github.com/mesosweep/mesosweep/internal/store"
	"github.com/mesosweep/mesosweep/solver/closure"
	"github.com/mesosweep/mesosweep/solver/engine"
	"github.com/mesosweep/mesosweep/solver/model"
)

// Predict makes sure that the store holds all that theory says of a point, and returns it. It calls
// onProgress with the share that is done.
func (r *Runner) Predict(ctx context.Context, e store.Entry, onProgress func(share float64)) (predict.Prediction, error) {
	if err := r.Predictor().CheckStart(ctx, e.Recipe); err != nil {
		return predict.Prediction{}, err
	}
	// The match comes first, since it takes a core of its own. It counts as the first of Predict's four steps.
	matching := r.Predictor().WithMatchProgress(func(share float64) { onProgress(share / 4) })
	if _, err := matching.WorkingPoint(ctx, e.Recipe); err != nil && !model.IsFault(err) {
		return predict.Prediction{}, err
	}
	lease, err := r.Limiter.acquireBrief(ctx, 0)
	if err != nil {
		return predict.Prediction{}, err
	}
	defer lease.release()
	return r.Predictor().Predict(ctx, e.Recipe, onProgress)
}

func (r *Runner) findMatch(ctx context.Context, white model.Resolved, o closure.Options) (closure.Match, error) {
	lease, err := r.Limiter.acquire(ctx, min(matchCost(white).Memory, max(r.Limiter.memory-ProcessMemory, 0)), true)
	if err != nil {
		return closure.Match{}, err
	}
	defer lease.release()
	o.Threads = lease.threads()
	return engine.FindMatch(ctx, white, o)
}

// startOf returns the network as an engine takes it.
func (r *Runner) startOf(ctx context.Context, e store.Entry, job model.Job) (model.Resolved, error) {
	if err := r.Predictor().CheckStart(ctx, e.Recipe); err != nil {
		return model.Resolved{}, err
	}
	if job.Spec().Spiking {
		return r.Predictor().Start(ctx, e.Recipe)
	}
	white, err := r.Predictor().Resolve(ctx, e.Recipe)
	if err != nil {
		return white, err
	}
	at, err := r.Predictor().ApplyClosure(ctx, e.Recipe, white)
	if err != nil {
		return model.Resolved{}, err
	}
	return r.Predictor().Anchored(ctx, e.Recipe, at)
}
