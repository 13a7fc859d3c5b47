package stage

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/mesosweep/mesosweep/analysis"
	"github.com/mesosweep/mesosweep/internal/portable"
	"github.com/mesosweep/mesosweep/internal/predict"
	"github.com/mesosweep/mesosweep/internal/store"
	"github.com/mesosweep/mesosweep/solver/closure"
	"github.com/mesosweep/mesosweep/solver/engine"
	"github.com/mesosweep/mesosweep/solver/eta"
	"github.com/mesosweep/mesosweep/solver/model"
)

// Recompute simulates a stored replica again from nothing, and says how the two compare: byte for
// byte if the same arithmetic and revision made it, and else by their spectra.
func Recompute(ctx context.Context, st *store.Store, e store.Entry, engineName string, replica, threads int) (ok bool, finding string, err error) {
	run := st.Run(e, engineName)
	stored, record, err := run.Load(ctx, replica)
	if err != nil {
		return false, "", err
	}
	if err := predict.New(nil).CheckStart(ctx, e.Recipe); errors.Is(err, predict.ErrOtherStart) {
		return false, err.Error(), nil
	}
	fresh, err := simulateAfresh(ctx, run, replica, threads)
	if err != nil {
		return false, "", err
	}
	if store.HashRates(fresh.Rates) == store.HashRates(stored.Rates) && slices.Equal(fresh.Spikes, stored.Spikes) {
		return true, "identical", nil
	}
	if record.Build.Arithmetic == portable.Arithmetic() && record.EngineRevision == engine.RevisionOfRun(engineName, fresh.Diagnostics) {
		return false, "the recomputed trace differs", nil
	}
	made := fmt.Sprintf("made by %s on %s, so compared statistically", record.EngineRevision, record.Build.Arithmetic)
	for p := range fresh.Rates {
		var spectra [2]analysis.Spectrum
		for i, trace := range []model.Trace{stored, fresh} {
			welch, err := analysis.NewWelch(e.Recipe.Run.Bin, e.Recipe.Segment)
			if err != nil {
				return false, "", err
			}
			welch.Add(trace.Rates[p])
			spectra[i] = welch.Spectrum()
		}
		if comparison := analysis.Compare(spectra[0], spectra[1]); comparison.Verdict == analysis.Differ {
			return false, made + ": " + comparison.Reason, nil
		}
	}
	return true, made + ": no difference found", nil
}

func simulateAfresh(ctx context.Context, run store.Run, replica, threads int) (model.Trace, error) {
	resolved, err := engine.Resolve(ctx, run.Job, closure.Find)
	if err != nil {
		return model.Trace{}, err
	}
	tables, err := engine.Tables(run.Job, eta.NewTable)
	if err != nil {
		return model.Trace{}, err
	}
	sim, err := engine.Start(run.Job, resolved, tables, []int{replica}, threads)
	if err != nil {
		return model.Trace{}, err
	}
	for sim.Position() < run.End() && err == nil {
		err = cmp.Or(sim.Stride(run.End()), ctx.Err())
	}
	trace := sim.Traces()[0]
	trace.Diagnostics = sim.Diagnostics(0)
	return trace, err
}
