package stage

import (
	"context"
	"errors"
	"time"

	"github.com/mesosweep/mesosweep/internal/predict"
	"github.com/mesosweep/mesosweep/internal/store"
	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/internal/warning"
	"github.com/mesosweep/mesosweep/solver/closure"
	"github.com/mesosweep/mesosweep/solver/engine"
	"github.com/mesosweep/mesosweep/solver/model"
)

// minTheoryTime is how long theory may always take apart from a match, so that a short run of a simple network has all of it.
const minTheoryTime = 2 * time.Second

// maxMatchShare is the share of the run's CPU time that a match may add to it.
const maxMatchShare = 0.2

// RunSpiking is RunLocally for a point with the spiking engine alone. Theory works beside the run, and
// what it has not finished by the end is left out. So the point's closure may still be auto, and the
// result is stored under the entry that is returned.
func (r *Runner) RunSpiking(ctx context.Context, point sweep.Point, report Report) (store.Entry, error) {
	asked := point.Recipe
	point.Recipe.Closure = ""
	e := store.NewEntry(point)
	f, err := r.checkMemory(ctx, e)
	if err != nil {
		return e, err
	}
	theoryCtx, stop := context.WithCancel(ctx)
	defer stop()
	prediction := make(chan predict.Prediction, 1)
	go func() {
		prediction <- r.predictWithin(theoryCtx, asked, maxMatchShare*f.Stages.Simulate)
	}()
	earliestEnd := time.Now().Add(minTheoryTime)
	reports := stageReports{report: report, total: f.Stages.Simulate + f.Stages.Analyze}
	if err := r.simulateLocally(ctx, e, f.Left, reports.next(f.Stages.Simulate, "simulating")); err != nil {
		return e, err
	}
	defer time.AfterFunc(time.Until(earliestEnd), stop).Stop()
	predicted := <-prediction
	if predicted.Match != nil {
		point.Recipe.Closure = model.SelfConsistent
		e = store.NewEntry(point)
	}
	return e, r.aggregate(ctx, e, predicted, nil, reports.next(f.Stages.Analyze, "analysing"))
}

var errMatchTooSlow = errors.New("the match would add much to the run")

// predictWithin returns the parts of a prediction that are finished when ctx ends. It begins no match
// that is expected to take more than so many CPU seconds.
func (r *Runner) predictWithin(ctx context.Context, recipe model.Recipe, cpu float64) predict.Prediction {
	predictor := predict.New(r.Store)
	predictor.Find = func(ctx context.Context, white model.Resolved, o closure.Options) (closure.Match, error) {
		if closure.Estimate(white).CPU > cpu {
			return closure.Match{}, errMatchTooSlow
		}
		return engine.FindMatch(ctx, white, o)
	}
	predicted, err := predictor.Predict(ctx, recipe, func(float64) {})
	if err == nil {
		return predicted
	}
	if predicted.FixedPoint == nil {
		predicted.Network = recipe.Network
		predicted.White, _ = r.Predictor().Start(context.WithoutCancel(ctx), recipe) // the run has it already
	}
	predicted.Incomplete = new(warning.New(warning.TheoryLeftOut, nil,
		"Theory would add much to the time of this run, so some or all of its figures are left empty: `starter theory` and `starter sweep` give them."))
	return predicted
}
