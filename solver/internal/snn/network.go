package snn

import (
	"cmp"
	"math"

	"github.com/mesosweep/mesosweep/internal/param"
	"github.com/mesosweep/mesosweep/solver/internal/feature"
	"github.com/mesosweep/mesosweep/solver/internal/neurons"
	"github.com/mesosweep/mesosweep/solver/model"
	"github.com/mesosweep/mesosweep/solver/synapse"
)

func validate(r model.Resolved, run model.Run) error {
	net := r.Network
	if err := cmp.Or(r.Validate(), run.Validate()); err != nil {
		return err
	}
	if r.Correction != nil {
		return param.Errorf("the spiking engine needs no closure: pass it the network as theory.Resolve returns it")
	}
	for i, state := range workingPoint(r) {
		p := net.Populations[i]
		if sum := state.Rate + state.Mu + state.Sigma; p.Input.Total || state.Rate < 0 || math.IsNaN(sum) || math.IsInf(sum, 0) {
			return param.Errorf("population %s is not resolved: it needs external input, and a fixed point must be finite", p.Name)
		}
		if state.Rate > param.MaxRateHz {
			return neurons.Runaway(p.Name)
		}
	}
	return feature.SNN.Check(net)
}

// workingPoint returns the state of each population for which the step is chosen and memory is set
// aside. Without a fixed point, it assumes a rate at the high end of the usual ones.
func workingPoint(r model.Resolved) []model.State {
	const assumedRate = 20 // Hz
	if r.FixedPoint != nil {
		return r.FixedPoint
	}
	states := make([]model.State, len(r.Network.Populations))
	for i, links := range synapse.Incoming(r.Network) {
		p := r.Network.Populations[i]
		mu, variance := p.Input.PoissonMoments(p.Input.PoissonRate, p.Neuron.Tau)
		for _, link := range links {
			muPerHz, variancePerHz := link.At(p.Neuron.FromRest().Reset)
			mu += muPerHz * assumedRate
			variance += variancePerHz * assumedRate
		}
		states[i] = model.State{Rate: assumedRate, Mu: p.Input.Mu + mu, Sigma: math.Sqrt(p.Input.Sigma*p.Input.Sigma + variance)}
	}
	return states
}
