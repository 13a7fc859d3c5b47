package assess

import (
	"context"
	"slices"

	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/solver/engine"
	"github.com/mesosweep/mesosweep/solver/model"
)

// AddMatch adds what the self-consistent closure found to the result of Analyze, and beside it what
// the white closure would have predicted. It does nothing where the white closure was asked for.
func AddMatch(ctx context.Context, summary *sweep.Summary, curves *sweep.Curves, recipe model.Recipe, at engine.WorkingPoint) error {
	match := at.Match
	if match == nil {
		return nil
	}
	summary.Closure, summary.MatchRounds = match.Closure(), match.Rounds
	summary.Warnings = slices.Concat(match.Warnings(), summary.Warnings)

	white := newPoint(recipe, at.White)
	if match.Converged && slices.ContainsFunc(curves.Spectra, func(s sweep.Spectrum) bool { return s.Source == sweep.Linear }) {
		white.theory.stability = stabilities.get(ctx, recipe.Network, at.White)
		white.predictSpectra(ctx)
	}
	corrected := newPoint(recipe, at.Resolved) // so that both spectra are normalised alike
	for i, matched := range match.Populations {
		summary.Populations[i].Match = &sweep.Match{
			RateError: matched.RateError, SpectrumError: matched.SpectrumError, WhiteRate: at.White.FixedPoint[i].Rate,
		}
		if white.theory.spectra != nil {
			corrected.addSpectrum(curves, i, sweep.LinearWhite, white.theory.spectra[i])
		}
		addNeuron := func(closure model.Closure, power []float64) {
			if len(power) > 0 {
				curves.NeuronSpectra = append(curves.NeuronSpectra, sweep.NeuronSpectrum{
					Origin: white.origin(i, string(closure)), Freq: sweep.Singles(match.Frequencies), Power: sweep.Singles(power),
				})
			}
		}
		addNeuron(model.SelfConsistent, matched.Spectrum)
		addNeuron(model.White, matched.WhiteSpectrum)
	}
	return ctx.Err()
}
