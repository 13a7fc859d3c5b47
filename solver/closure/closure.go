// Package closure finds how a network's neurons really fire, where the network's own spike trains
// supply their noise. White-noise theory takes those trains for Poisson processes, and is 2 to 3 dB off
// in an ordinary balanced network.
//
// Find drives uncoupled neurons with spike trains, through their real synapses, until the trains that
// come out are like those that go in. It then measures their rate, their spectrum and their response to
// each projection. Match.Apply corrects a network so that linear theory and the SFP have the same three,
// and AddAnchors does so at the other states that a run may visit.
// Shared lets several processes make one match.
//
// This goes beyond the paper of Vinci, Benzi and Mattia, but follows its idea of matching eta to
// uncoupled neurons.
package closure

import (
	"context"
	"errors"
	"fmt"
	"sync"

	"github.com/mesosweep/mesosweep/internal/param"
	"github.com/mesosweep/mesosweep/solver/model"
	"github.com/mesosweep/mesosweep/solver/synapse"
)

// Revision changes whenever the same network would give another Match.
const Revision = 3

// Match is the self-consistent state of a network's neurons. It is the same on every run, and serves
// every network with the same Identity.
type Match struct {
	// Converged is false if no such state was found, or if no filters take white-noise theory there. Reason
	// then says why, and Apply returns Err. In the second case Populations still holds what was measured.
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
	// Offset is what must be added to mu for these neurons to fire at a rate that is held. It is 0 otherwise.
	Offset float64 `json:"offset_mv,omitempty"`
	// CV is the standard deviation of the intervals between spikes over their mean, for all neurons together.
	CV float64 `json:"cv"`
	// Spectrum is that of one neuron's spike train, over its rate. It is empty if the neurons are silent.
	Spectrum []float64 `json:"spectrum,omitempty"`
	// WhiteSpectrum is the same for a neuron that white noise drives to the same rate.
	WhiteSpectrum []float64 `json:"white_spectrum,omitempty"`
	// SpectrumError is the typical error of a value of Spectrum, in dB.
	SpectrumError float64 `json:"spectrum_error_db"`

	// NoiseShare is the share of sigma² that the corrected white neuron keeps.
	NoiseShare float64 `json:"noise_share"`
	// Eta and Channels are the parts of the Correction that Apply puts together. Channels holds the
	// filter of a single synapse of each of the Ports, and Stimuli that of 1 mV.
	Eta      model.Filter   `json:"eta"`
	Channels []model.Filter `json:"channels,omitempty"`
	Ports    []Port         `json:"ports,omitempty"`
	Stimuli  model.Filter   `json:"stimuli"`
	// Outlets holds what these neurons' terminals send.
	Outlets []Outlet `json:"outlets,omitempty"`
}

// Outlet is what one kind of terminal sends, over what it would send for Poisson trains.
type Outlet struct {
	Terminal synapse.Terminal `json:"terminal"`
	Efficacy float64          `json:"efficacy"`
}

var (
	errNoStart    = param.Errorf("the self-consistent closure starts from a fixed point of the white closure")
	errNotSettled = errors.New("its rounds did not settle")
	errRanAway    = errors.New("the rates ran away in its rounds")
	errFluctuates = errors.New("the coupling is so strong that single neurons' rates fluctuate slowly")
)

// Find matches a network as theory.Resolve returns it. That takes up to a second or two for each population
// that differs from the others. A network that has no self-consistent state, or one that the method
// cannot follow, is no error: it gives a Match that has not Converged.
func Find(ctx context.Context, r model.Resolved, o Options) (Match, error) {
	if err := checkStart(r); err != nil {
		return Match{}, err
	}
	it, err := newIteration(r)
	if err != nil {
		return Match{Reason: err.Error()}, nil
	}
	saved, crew := checkpoints{Options: o}, newCrew(o.threads)
	if err := saved.load(ctx, r, &it.progress); err != nil {
		return Match{}, err
	}
	for {
		if err := saved.saveIfDue(ctx, it.progress); err != nil {
			return Match{}, err
		}
		now := it.nextStage(crew)
		results, done := make([]result, now.jobs()), 0.0
		var reporting sync.Mutex
		err := crew.each(len(results), func(job int) (err error) {
			if results[job], err = attempt(ctx, now, job); err == nil && o.Progress != nil {
				reporting.Lock()
				defer reporting.Unlock()
				done++
				o.Progress(it.share(done / float64(len(results))))
			}
			return err
		})
		if err != nil {
			return Match{}, err
		}
		if match := it.conclude(now, results); match != nil {
			return *match, saved.remove(ctx)
		}
	}
}

// Err returns nil if the match has converged, and otherwise an error that wraps model.ErrBeyondMethod.
func (m Match) Err() error {
	if m.Converged {
		return nil
	}
	return fmt.Errorf("%w: the self-consistent closure failed, because %s", model.ErrBeyondMethod, m.Reason)
}
