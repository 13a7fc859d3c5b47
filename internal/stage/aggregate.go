package stage

import (
	"context"
	"slices"
	"sync/atomic"

	"github.com/mesosweep/mesosweep/internal/assess"
	"github.com/mesosweep/mesosweep/internal/predict"
	"github.com/mesosweep/mesosweep/internal/store"
	"github.com/mesosweep/mesosweep/internal/warning"
	"github.com/mesosweep/mesosweep/solver/model"
)

// Recording is a user's own data, which a point's runs are compared with.
type Recording struct {
	assess.Source
	Warnings []warning.Warning // about how it was read; they lead those of each point
}

// Aggregate compares a point's stored runs, and stores the result. It calls onProgress with the expected CPU seconds of what it has done.
func (r *Runner) Aggregate(ctx context.Context, e store.Entry, onProgress func(cpu float64)) error {
	predicted, err := r.Predict(ctx, e, func(float64) {})
	if err != nil {
		return err
	}
	cpu := analysisCost(e.Recipe).CPU
	return r.aggregate(ctx, e, predicted, nil, func(share float64) { onProgress(share * cpu) })
}

func (r *Runner) aggregate(ctx context.Context, e store.Entry, predicted predict.Prediction, recording *Recording, onProgress func(share float64)) error {
	lease, err := r.Limiter.acquireBrief(ctx, analysisCost(e.Recipe).Memory)
	if err != nil {
		return err
	}
	defer lease.release()
	outcome := store.Outcome{Resolved: &predicted.White}
	var sources []assess.Source
	var failures []engineFailure
	var binsRead atomic.Int64
	allBins := float64(e.Recipe.Bins() * e.Recipe.Replicas * len(e.Recipe.Engines))
	for _, run := range r.Store.Runs(e) {
		reader, err := run.Open(ctx)
		if store.IsLost(err) {
			if cause, readErr := r.Store.EngineFailure(ctx, e, run.Job.Engine); readErr == nil {
				failures = append(failures, engineFailure{run.Job.Engine, cause})
				continue
			}
		}
		if err != nil {
			return err
		}
		outcome.Runs = append(outcome.Runs, reader.Records...)
		first := len(outcome.Runs) - run.Replicas
		read := func(replica int, each func(model.Trace) error) (_ model.Diagnostics, err error) {
			record := &outcome.Runs[first+replica]
			if record.TraceSHA256 == "" { // here, because the chunks that it fetches serve the analysis too
				if record.TraceSHA256, err = reader.Hash(ctx, replica); err != nil {
					return record.Diagnostics, err
				}
			}
			return record.Diagnostics, reader.Read(ctx, replica, func(piece model.Trace) error {
				err := each(piece)
				onProgress(min(float64(binsRead.Add(int64(len(piece.Rates[0]))))/allBins, 1))
				return err
			})
		}
		sources = append(sources, assess.Source{Name: run.Job.Engine, Replicas: run.Replicas, Read: read})
	}
	if len(sources) == 0 && len(failures) > 0 {
		return failures[0].cause
	}
	var warnings []warning.Warning
	if recording != nil {
		sources, warnings = append(sources, recording.Source), recording.Warnings
	}
	summary, curves, err := assess.Analyze(ctx, e.Recipe, predicted, sources)
	if err != nil {
		return err
	}
	summary.Warnings = slices.Concat(warnings, summary.Warnings)
	addFailures(&summary, failures)
	outcome.Summary = summary
	return r.Store.PutResult(ctx, e, outcome, curves)
}
