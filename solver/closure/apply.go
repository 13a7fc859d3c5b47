package closure

import (
	"slices"

	"github.com/mesosweep/mesosweep/internal/param"
	"github.com/mesosweep/mesosweep/solver/model"
	"github.com/mesosweep/mesosweep/solver/synapse"
	"github.com/mesosweep/mesosweep/solver/theory"
)

// Apply returns the network that theory and the SFP must be given to follow the match. The spiking
// engine needs no closure, and takes the network as it was.
func (m Match) Apply(r model.Resolved) (model.Resolved, error) {
	if !m.Converged {
		return r, m.Err()
	}
	if len(m.Populations) != len(r.Network.Populations) {
		return model.Resolved{}, errOtherNetwork
	}
	count := len(r.Network.Projections)
	correction := &model.Correction{Projections: make([]model.Filter, count), Lags: make([]float64, count)}
	var rates, shares []float64
	for _, p := range m.Populations {
		rates, shares = append(rates, p.Rate), append(shares, p.NoiseShare)
		correction.Eta, correction.Stimuli = append(correction.Eta, p.Eta), append(correction.Stimuli, p.Stimuli)
	}
	held, err := theory.Hold(r, rates)
	if err != nil {
		return model.Resolved{}, err
	}
	for _, l := range synapse.Links(r.Network) {
		correction.Lags[l.Projection] = varianceLag(held, l)
		for _, o := range m.Populations[l.From].Outlets {
			if correction.Efficacies == nil {
				correction.Efficacies = slices.Repeat([]float64{1}, count)
			}
			if o.Terminal == l.Terminal {
				correction.Efficacies[l.Projection] = o.Efficacy
			}
		}
		target := &m.Populations[l.To]
		if len(target.Channels) == 0 {
			continue // it is silent
		}
		port, in := equalSynapses(l)
		k := port.nearestAmong(target.Ports)
		if k < 0 {
			return model.Resolved{}, errOtherNetwork
		}
		correction.Projections[l.Projection] = times(in.perHertz()*(port.Synapse.Weight()/target.Ports[k].Synapse.Weight()), target.Channels[k])
	}
	held = WithNoiseShares(held, shares)
	held.Correction = correction
	return held, nil
}

var errOtherNetwork = param.Errorf("the closure was matched for another network")
