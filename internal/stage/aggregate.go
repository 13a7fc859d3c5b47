package stage

import (
	"context"
	"slices"

	"github.com/mesosweep/mesosweep/internal/assess"
	"github.com/mesosweep/mesosweep/internal/store"
	"github.com/mesosweep/mesosweep/internal/warning"
)

// bytesPerSample allows for the copies of a trace that its analysis holds at once.
const bytesPerSample = 24

// Recording is a user's own data, which a point's runs are compared with.
type Recording struct {
	assess.Source
	Warnings []warning.Warning // about how it was read; they lead those of each point
}

// Aggregate compares a point's stored runs, and stores the result.
func (r *Runner) Aggregate(ctx context.Context, e store.Entry) error {
	return r.aggregate(ctx, e, nil)
}

func (r *Runner) aggregate(ctx context.Context, e store.Entry, recording *Recording) error {
	memory := bytesPerSample * int64(e.Recipe.Bins()) * int64(len(e.Recipe.Network.Populations))
	lease, err := r.Limiter.acquire(ctx, min(memory, r.Limiter.memory), false)
	if err != nil {
		return err
	}
	defer lease.release()
	resolved, err := resolve(e)
	if err != nil {
		return err
	}
	outcome := store.Outcome{Resolved: &resolved}
	var sources []assess.Source
	for _, name := range e.Recipe.Engines {
		run, first := r.Store.Run(e, name), len(outcome.Runs)
		outcome.Runs = append(outcome.Runs, make([]store.Record, run.Replicas)...)
		load := func(replica int) (assess.Run, error) {
			trace, record, err := run.Load(ctx, replica)
			record.TraceSHA256 = store.HashRates(trace.Rates)
			outcome.Runs[first+replica] = record
			return assess.Run{Rates: trace.Rates, Diagnostics: record.Diagnostics, Spikes: trace.Spikes}, err
		}
		sources = append(sources, assess.Source{Name: name, Replicas: run.Replicas, Load: load})
	}
	var warnings []warning.Warning
	if recording != nil {
		sources, warnings = append(sources, recording.Source), recording.Warnings
	}
	summary, curves, err := assess.Point(e.Recipe, resolved, sources)
	if err != nil {
		return err
	}
	summary.Warnings = slices.Concat(warnings, summary.Warnings)
	outcome.Summary = summary
	return r.Store.PutResult(ctx, e, outcome, curves)
}
