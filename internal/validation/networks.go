package validation

import (
	"github.com/mesosweep/mesosweep/internal/reference"
	"github.com/mesosweep/mesosweep/solver/model"
)

// paperRate is the rate at the paper's fixed point, by which the reference tables are normalised.
func paperRate() float64 { return reference.Table("neuron.csv")[0].Float("rate_hz") }

// uncoupled returns n of the neurons that a row of a reference table describes.
func uncoupled(row reference.Row, n int) model.Network {
	return model.Network{Populations: []model.Population{{
		Name: "E", N: n, Neuron: row.Neuron(), Input: model.Input{Total: true, Mu: row.Float("mu"), Sigma: row.Float("sigma")},
	}}}
}

// paired returns populations E and I of one neuron and input. Each receives both projections.
func paired(e, i int, neuron model.Neuron, input model.Input, fromE, fromI model.Projection) model.Network {
	net := model.Network{Populations: []model.Population{
		{Name: "E", N: e, Neuron: neuron, Input: input}, {Name: "I", N: i, Neuron: neuron, Input: input},
	}}
	fromE.From, fromI.From = "E", "I"
	for _, to := range net.Populations {
		fromE.To, fromI.To = to.Name, to.Name
		net.Projections = append(net.Projections, fromE, fromI)
	}
	return net
}

// halved splits a network of one population and one projection into two equal parts.
func halved(whole model.Network) model.Network {
	pop, projection := whole.Populations[0], whole.Projections[0]
	projection.K /= 2
	return paired(pop.N/2, pop.N/2, pop.Neuron, pop.Input, projection, projection)
}

// weakPair has the paper's neuron, with 4 mV of excitation against 3 mV of inhibition.
func weakPair(n int) model.Network {
	pop := model.Paper(0, n).Populations[0]
	return paired(n*4/5, n/5, pop.Neuron, pop.Input,
		model.Projection{K: 400, J: 0.01, DelayMin: 2, DelayTau: 1}, model.Projection{K: 100, J: -0.03, DelayMin: 1, DelayTau: 2})
}

// brunel returns model A of Brunel (2000), with Poisson input in Hz.
func brunel(g, poissonRate float64) model.Network {
	const j, delay = 0.1, 1.5
	return paired(10_000, 2_500,
		model.Neuron{Kind: model.LIF, Tau: 20, Threshold: 20, Reset: 10, Refractory: 2},
		model.Input{PoissonRate: poissonRate, PoissonWeight: j},
		model.Projection{K: 1000, J: j, DelayMin: delay}, model.Projection{K: 250, J: -g * j, DelayMin: delay})
}

// stimulated adds a stimulus in mu to a network's first population.
func stimulated(net model.Network, s model.Stimulus) model.Network {
	s.Target = model.TargetMu
	net.Populations[0].Input.Stimuli = []model.Stimulus{s}
	return net
}
