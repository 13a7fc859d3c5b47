package stage

import (
	"context"

	"github.com/mesosweep/mesosweep/internal/parallel"
	"github.com/mesosweep/mesosweep/internal/predict"
	"github.com/mesosweep/mesosweep/internal/store"
	"github.com/mesosweep/mesosweep/solver/model"
)

// Predict makes sure that the store holds all that theory says of a point, and returns it. It calls
// onProgress with the share that is done.
func (r *Runner) Predict(ctx context.Context, e store.Entry, onProgress func(share float64)) (predict.Prediction, error) {
	// On a large network, theory goes seconds without a look at its context.
	return parallel.UnlessCancelled(ctx, func() (predict.Prediction, error) { return r.predict(ctx, e, onProgress) })
}

func (r *Runner) predict(ctx context.Context, e store.Entry, onProgress func(share float64)) (predict.Prediction, error) {
	if err := r.Predictor().CheckStart(ctx, e.Recipe); err != nil {
		return predict.Prediction{}, err
	}
	// The match comes first, since it takes a core of its own.
	theory, matched := predictionCost(e.Recipe), 0.0
	if e.Recipe.Closure != "" {
		matching := r.reportingMatches(func(done, all float64) {
			matched = all / (all + theory.CPU)
			onProgress(done / (all + theory.CPU))
		})
		if _, err := matching.WorkingPoint(ctx, e.Recipe); err != nil && !model.IsFault(err) {
			return predict.Prediction{}, err
		}
	}
	lease, err := r.Limiter.acquireBrief(ctx, theory.Memory)
	if err != nil {
		return predict.Prediction{}, err
	}
	defer lease.release()
	return r.Predictor().Predict(ctx, e.Recipe, func(share float64) { onProgress(matched + (1-matched)*share) })
}

// startOf returns the network as an engine takes it.
func startOf(ctx context.Context, predictor *predict.Predictor, e store.Entry, job model.Job) (model.Resolved, error) {
	return parallel.UnlessCancelled(ctx, func() (model.Resolved, error) {
		if err := predictor.CheckStart(ctx, e.Recipe); err != nil {
			return model.Resolved{}, err
		}
		if job.Spec().Spiking {
			return predictor.Start(ctx, e.Recipe)
		}
		white, err := predictor.Resolve(ctx, e.Recipe)
		if err != nil {
			return white, err
		}
		at, err := predictor.ApplyClosure(ctx, e.Recipe, white)
		if err != nil {
			return model.Resolved{}, err
		}
		return predictor.Anchored(ctx, e.Recipe, at)
	})
}
