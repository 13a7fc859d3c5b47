package validation

import (
	"github.com/mesosweep/mesosweep/internal/dev/reference"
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

// weakPair has the paper's neuron, with 4 mV of excitation against 3 mV of inhibition.
func weakPair(n int) model.Network {
	pop := model.Paper(0, n).Populations[0]
	return reference.Paired(n*4/5, n/5, pop.Neuron, pop.Input,
		model.Projection{K: 400, J: 0.01, DelayMin: 2, DelayTau: 1}, model.Projection{K: 100, J: -0.03, DelayMin: 1, DelayTau: 2})
}

// stimulated adds a stimulus in mu to a network's first population.
func stimulated(net model.Network, s model.Stimulus) model.Network {
	s.Target = model.TargetMu
	net.Populations[0].Input.Stimuli = []model.Stimulus{s}
	return net
}
