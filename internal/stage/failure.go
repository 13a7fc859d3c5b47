package stage

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/mesosweep/mesosweep/internal/predict"
	"github.com/mesosweep/mesosweep/internal/store"
	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/solver/model"
)

// storeEngineFailure stores an engine's fault in place of returning it, if the point has other engines whose
// results should stand. Aggregate then reports it.
func (r *Runner) storeEngineFailure(ctx context.Context, e store.Entry, engine string, err error) error {
	if len(e.Recipe.Engines) < 2 || !predict.IsFaultOfModel(err) {
		return err
	}
	return r.Store.PutEngineFailure(ctx, e, engine, err)
}

// engineFailure is why an engine has no run.
type engineFailure struct {
	engine string
	cause  model.Fault
}

// addFailures tells the summary of the other engines' runs what is missing, and why.
func addFailures(summary *sweep.Summary, failures []engineFailure) {
	for _, f := range failures {
		summary.FailedEngines = append(summary.FailedEngines, f.engine)
		lacking := model.EngineNamed(f.engine).Title + " has no result"
		switch {
		case !errors.Is(f.cause, model.ErrBeyondMethod):
			if summary.Error == "" {
				summary.Error = fmt.Sprintf("the %s: %v", lacking, f.cause)
			}
		case !summary.IsBeyondMethod():
			summary.Warnings = slices.Insert(summary.Warnings, 0, predict.BeyondMethod("The "+lacking, f.cause).From(f.engine))
		}
	}
	for i := range summary.Populations {
		switch c := &summary.Populations[i].Comparison; {
		case slices.Contains(summary.FailedEngines, model.FP) && len(failures) == 1: // no verdict rests on it
		case summary.IsBeyondMethod():
			c.Verdict, c.Reason = sweep.BeyondMethod, "No closure holds for this network, so only the spiking run has a result."
		case summary.Error != "":
			c.Reason = "There is nothing to compare, since " + summary.Error + "."
		}
	}
}
