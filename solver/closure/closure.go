// Package closure finds how a network's neurons really fire, where the network's own spike trains
// supply their noise. White-noise theory takes those trains for Poisson processes, and is 2 to 3 dB off
// in an ordinary balanced network.
//
// Find drives uncoupled neurons with spike trains, through their real synapses, until the trains that
// come out are like those that go in. It then measures their rate, their spectrum and their response to
// each projection. Match.Apply corrects a network so that linear theory and the SFP have the same three.
// This goes beyond the paper of Vinci, Benzi and Mattia, but follows its idea of matching eta to
// uncoupled neurons.
package closure

import (
	"context"
	"errors"
	"math"

	"github.com/mesosweep/mesosweep/internal/param"
	"github.com/mesosweep/mesosweep/internal/portable"
	"github.com/mesosweep/mesosweep/internal/warning"
	"github.com/mesosweep/mesosweep/solver/model"
)

// Revision changes whenever the same network would give another Match.
const Revision = 1

// Match is the self-consistent state of a network's neurons. It is the same on every run, and serves
// every network with the same Identity.
type Match struct {
	// Converged is false if no such state was found. Reason then says why, Populations is empty, and
	// Apply changes nothing.
	Converged bool   `json:"converged"`
	Reason    string `json:"reason,omitempty"`
	Rounds    int    `json:"rounds"`
	// Frequencies, in Hz, are those of each population's spectra.
	Frequencies []float64    `json:"frequencies_hz,omitempty"`
	Populations []Population `json:"populations,omitempty"`
}

// Population is what was measured of one population's neurons. Its errors are standard errors.
type Population struct {
	Rate      float64 `json:"rate_hz"`
	RateError float64 `json:"rate_error_hz"`
	// Spectrum is that of one neuron's spike train, over its rate. It is empty if the neurons are silent.
	Spectrum []float64 `json:"spectrum,omitempty"`
	// WhiteSpectrum is the same for a neuron that white noise drives to the same rate.
	WhiteSpectrum []float64 `json:"white_spectrum,omitempty"`
	// SpectrumError is the typical error of a value of Spectrum, in dB.
	SpectrumError float64 `json:"spectrum_error_db"`

	// Eta and Channels are the parts of the Correction that Apply puts together. Channels holds the
	// filter of a single synapse of each kind.
	Eta      model.Filter   `json:"eta"`
	Channels []model.Filter `json:"channels,omitempty"`
}

var errNotSettled = errors.New("its rounds did not settle")

// Find matches a network as theory.Resolve returns it. That takes some seconds for each population
// that differs from the others. A network that has no self-consistent state, or one that the method
// cannot follow, is no error: it gives a Match that has not Converged.
func Find(ctx context.Context, r model.Resolved) (Match, error) {
	if r.Correction != nil || len(r.FixedPoint) != len(r.Network.Populations) {
		return Match{}, param.Errorf("the self-consistent closure starts from a fixed point of the white closure")
	}
	it, err := newIteration(r)
	if err != nil {
		return Match{Reason: err.Error()}, nil
	}
	match, err := it.match(ctx)
	if ctx.Err() != nil {
		return Match{}, ctx.Err()
	}
	if err != nil {
		match = Match{Reason: err.Error()}
	}
	match.Rounds = it.rounds
	return match, nil
}

func (it *iteration) match(ctx context.Context) (Match, error) {
	settled, err := it.run(ctx)
	switch {
	case err != nil:
		return Match{}, err
	case it.fluctuatesSlowly():
		return Match{}, errors.New("the coupling is so strong that single neurons' rates fluctuate slowly")
	case !settled:
		return Match{}, errNotSettled
	}
	return it.result()
}

// result turns the latest rounds into a match.
func (it *iteration) result() (Match, error) {
	classes, rates := make([]Population, len(it.Classes)), make([]float64, len(it.Classes))
	for class := range classes {
		rate, variance := portable.MeanVariance(it.ratesOf(class))
		rates[class] = rate
		classes[class] = Population{Rate: rate, RateError: math.Sqrt(variance / (averagedRounds - 1)), Eta: model.Filter{Direct: 1}}
	}
	white, err := newWhiteTheory(it.white, it.byPopulation(rates))
	if err != nil {
		return Match{}, err
	}
	responses := white.responses(it.bands)
	for class := range classes {
		if rates[class] <= silentRate {
			continue
		}
		if err := it.correct(&classes[class], class, white.held, responses[it.first(class)]); err != nil {
			return Match{}, err
		}
	}
	match := Match{Converged: true}
	for _, b := range it.bands {
		match.Frequencies = append(match.Frequencies, b.frequency)
	}
	for _, class := range it.ClassOf {
		match.Populations = append(match.Populations, classes[class])
	}
	return match, nil
}

// Closure returns the closure that Apply gives.
func (m Match) Closure() model.Closure {
	if m.Converged {
		return model.SelfConsistent
	}
	return model.White
}

// Warnings returns a warning if the match has not converged.
func (m Match) Warnings() []model.Warning {
	if m.Converged {
		return nil
	}
	return []model.Warning{warning.New(warning.ClosureFailed, warning.Values{"rounds": float64(m.Rounds)},
		"the self-consistent closure failed (%s), so theory and the SFP use the white one and may be several dB off: trust the spiking engine here",
		m.Reason)}
}
