package assess

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/mesosweep/mesosweep/analysis"
	"github.com/mesosweep/mesosweep/internal/predict"
	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/internal/warning"
	"github.com/mesosweep/mesosweep/solver/model"
	"github.com/mesosweep/mesosweep/solver/theory"
)

// expectation is the part of a prediction that the measurements are set against.
type expectation struct {
	pole     *sweep.Pole
	several  bool // there are other fixed points
	warnings []warning.Warning
	// stable holds the states of the stable fixed points, if there are several to hop between.
	stable [][]model.State

	// Empty unless the fixed point is stable, the input steady and the run long enough.
	spectra    []analysis.Spectrum // by population, as the bins see them
	coherences [][]float64         // by pair

	fanoFactors map[int]float64 // by population, as far as they were asked for
}

func (e expectation) unstable() bool { return e.pole != nil && e.pole.Re >= 0 }

func expectationOf(predicted predict.Prediction) expectation {
	e := expectation{pole: predicted.Pole, several: len(predicted.FixedPoints) > 1, fanoFactors: map[int]float64{}}
	if e.several {
		e.warnings = append(e.warnings, describeFixedPoints(predicted.FixedPoints))
		for _, point := range predicted.FixedPoints {
			if point.Stable() {
				e.stable = append(e.stable, point.FixedPoint)
			}
		}
	}
	if predicted.NoTheory != "" {
		e.warnings = append(e.warnings, warning.New(warning.NoLinearTheory, nil,
			"There is no linear theory for this point: %s. Rely on the simulations.", predicted.NoTheory))
	} else {
		e.warnings = append(e.warnings, theory.Warnings(predicted.Resolved, predicted.LeadingPole())...)
	}
	return e
}

// frequencies returns the grid of the point's spectra. It is empty if the segment does not suit the bins.
func (p *point) frequencies() (step float64, count int) {
	welch, err := analysis.NewJointWelch(p.recipe.Run.Bin, p.recipe.Segment, 0, nil)
	if err != nil {
		return 0, 0
	}
	return welch.Frequencies()
}

// expectSpectra takes linear theory's spectra, if a measured one needs them or theory is all that was asked for.
func (p *point) expectSpectra(predicted predict.Spectra) {
	hasSpectrum := func(m *measuredSource) bool { return len(m.present) > 0 && len(m.present[0].spectrum.Power) > 0 }
	if len(p.sources) > 0 && !slices.ContainsFunc(p.sources, hasSpectrum) {
		return
	}
	if predicted.Diverges {
		p.warn(warning.New(warning.NoLinearTheory, nil, "Linear theory gives no finite spectrum here, and is left out. Rely on the simulations."))
	}
	p.theory.spectra, p.theory.coherences = predicted.Power, predicted.Coherences
}

func describeFixedPoints(points []predict.FixedPoint) warning.Warning {
	described, used := make([]string, len(points)), 0
	for i, point := range points {
		kind := "unstable"
		if point.Stable() {
			kind = "stable"
		}
		described[i] = fmt.Sprintf("%d at %s (%s)", i+1, describeRates(point.FixedPoint), kind)
		if point.Used {
			used = i + 1
		}
	}
	count := fmt.Sprintf("The network has %d fixed points", len(points))
	if !theory.ListsAll(points[0].Network) {
		count = fmt.Sprintf("A search, which may have missed others, found %d fixed points", len(points))
	}
	return warning.New(warning.SeveralFixedPoints, warning.Values{"fixed_points": float64(len(points)), "used": float64(used)},
		"%s: %s. Number %d is used; --start-rate or --fixed-point chooses another.", count, strings.Join(described, "; "), used)
}

func describeRates(states []model.State) string {
	const mostListed = 8
	if byRate := func(a, b model.State) int { return cmp.Compare(a.Rate, b.Rate) }; len(states) > mostListed {
		return fmt.Sprintf("%.4g to %.4g Hz", slices.MinFunc(states, byRate).Rate, slices.MaxFunc(states, byRate).Rate)
	}
	rates := make([]string, len(states))
	for i, state := range states {
		rates[i] = fmt.Sprintf("%.4g Hz", state.Rate)
	}
	return enumerate(rates)
}
