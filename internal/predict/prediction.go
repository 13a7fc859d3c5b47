package predict

import (
	"context"
	"errors"
	"slices"
	"strings"
	"sync/atomic"
	"time"

	"golang.org/x/time/rate"

	"github.com/mesosweep/mesosweep/internal/warning"
	"github.com/mesosweep/mesosweep/solver/model"
	"github.com/mesosweep/mesosweep/solver/theory"
)

// Prediction is all that theory says of a point.
type Prediction struct {
	WorkingPoint
	Stability
	// FixedPoints lists those of the white closure, if a rate of a coupled network was solved for.
	// Total moments name their state outright.
	FixedPoints []FixedPoint
	// Spectra are empty unless the fixed point is stable and the input steady. WhiteSpectra are what the
	// white closure would have given, where the other one is used.
	Spectra, WhiteSpectra Spectra
	// Correlations are nil unless the network has regions and linear theory applies. NoCorrelations
	// says why it does not.
	Correlations   Correlations
	NoCorrelations string
	// Incomplete says why parts are left out that the network has.
	Incomplete *warning.Warning
}

// BeyondMethod says that something is left out because no closure holds.
func BeyondMethod(what string, cause error) warning.Warning {
	return warning.New(warning.BeyondMethod, nil, "%s, as this network is %s.", what, strings.TrimSuffix(cause.Error(), "."))
}

// Predict solves a point. It calls onProgress with the share of its steps that is done. Beside an error,
// it returns the parts that were finished.
func (p *Predictor) Predict(ctx context.Context, r model.Recipe, onProgress func(share float64)) (Prediction, error) {
	at, err := p.WorkingPoint(WithProgress(ctx, func(share float64) { onProgress(share / 4) }), r)
	if errors.Is(err, model.ErrBeyondMethod) && r.Spikes() {
		alone := WorkingPoint{Resolved: model.Resolved{Network: r.Network}, White: at.White}
		return Prediction{WorkingPoint: alone, Incomplete: new(BeyondMethod("Theory and the SFP give no number", err))}, nil
	}
	if err != nil {
		return Prediction{}, err
	}
	all := Prediction{WorkingPoint: at}
	if at.FixedPoint == nil {
		return all, nil
	}
	steps := []func(context.Context, model.Recipe, *Prediction) error{p.addStability, p.addFixedPoints, p.addSpectra, p.addCorrelations}
	for done, step := range steps {
		// The working point counts as the first quarter.
		report := func(share float64) { onProgress(0.25 + 0.75*(float64(done)+share)/float64(len(steps))) }
		report(0)
		if err := step(WithProgress(ctx, report), r, &all); err != nil {
			return all, err
		}
	}
	onProgress(1)
	return all, nil
}

// WithProgress returns a context under which theory reports about how far it has come, at most ten times a
// second. Adaptive methods do not know their end, so the share only creeps up to 1.
func WithProgress(ctx context.Context, onProgress func(share float64)) context.Context {
	const halfway = 100 // evaluations
	var evaluations atomic.Int64
	sometimes := rate.Sometimes{Interval: time.Second / 10}
	sometimes.Do(func() {}) // brief work reports nothing
	return theory.OnEvaluation(ctx, func() {
		done := float64(evaluations.Add(1))
		sometimes.Do(func() { onProgress(done / (done + halfway)) })
	})
}

func (p *Predictor) addStability(ctx context.Context, r model.Recipe, to *Prediction) (err error) {
	to.Stability, err = p.Stability(ctx, r.Network, to.Resolved)
	return err
}

func (p *Predictor) addFixedPoints(ctx context.Context, r model.Recipe, to *Prediction) error {
	solvedFor := slices.ContainsFunc(r.Network.Populations, func(p model.Population) bool { return !p.Input.Total })
	if !solvedFor || len(r.Network.Projections) == 0 {
		return nil
	}
	points, err := p.FixedPoints(ctx, r)
	if err == nil {
		to.FixedPoints = points
	}
	return err
}

func (p *Predictor) addSpectra(ctx context.Context, r model.Recipe, to *Prediction) (err error) {
	applies := func(s Stability) bool { return !r.Network.IsStimulated() && s.NoTheory == "" && s.Stable() }
	if !applies(to.Stability) {
		return nil
	}
	if to.Spectra, err = p.spectra(ctx, r, to.Resolved); err != nil || to.Correction == nil {
		return err
	}
	white, err := p.Stability(ctx, r.Network, to.White)
	if err == nil && applies(white) {
		to.WhiteSpectra, err = p.spectra(ctx, r, to.White)
	}
	return err
}

func (p *Predictor) addCorrelations(ctx context.Context, r model.Recipe, to *Prediction) (err error) {
	if len(r.Network.Regions()) < 2 {
		return nil
	}
	if to.Correlations, err = p.Correlations(ctx, r, to.Resolved); errors.Is(err, model.ErrUnsupported) {
		to.NoCorrelations, err = err.Error(), nil
	}
	return err
}
