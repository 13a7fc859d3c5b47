package predict

import (
	"context"
	"errors"
	"slices"
	"strings"

	"github.com/mesosweep/mesosweep/internal/warning"
	"github.com/mesosweep/mesosweep/solver/model"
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
	at, err := p.WorkingPoint(ctx, r)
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
	steps := []func(context.Context, model.Recipe, *Prediction) error{p.addStability, p.addFixedPoints, p.addSpectra}
	for done, step := range steps {
		onProgress(float64(done+1) / float64(len(steps)+1))
		if err := step(ctx, r, &all); err != nil {
			return all, err
		}
	}
	onProgress(1)
	return all, nil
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
