package assess

import (
	"github.com/mesosweep/mesosweep/internal/predict"
	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/solver/model"
)

// addMatch adds what the self-consistent closure found, and beside it what the white closure would
// have predicted.
func (p *point) addMatch(summary *sweep.Summary, curves *sweep.Curves, predicted predict.Prediction) {
	match := predicted.Match
	if match == nil {
		return
	}
	summary.Closure, summary.MatchRounds = model.SelfConsistent, match.Rounds

	corrected := *p
	corrected.sources = nil // the size of a recording would change the plateau
	for i, matched := range match.Populations {
		summary.Populations[i].Match = &sweep.Match{
			RateError: matched.RateError, SpectrumError: matched.SpectrumError, WhiteRate: predicted.White.FixedPoint[i].Rate,
		}
		if white := predicted.WhiteSpectra.Power; white != nil && p.theory.spectra != nil {
			corrected.addSpectrum(curves, i, sweep.LinearWhite, white[i])
		}
		addNeuron := func(closure model.Closure, power []float64) {
			if len(power) > 0 {
				curves.NeuronSpectra = append(curves.NeuronSpectra, sweep.NeuronSpectrum{
					Origin: p.origin(i, string(closure)), Freq: sweep.Singles(match.Frequencies), Power: sweep.Singles(power),
				})
			}
		}
		addNeuron(model.SelfConsistent, matched.Spectrum)
		addNeuron(model.White, matched.WhiteSpectrum)
	}
}
