package validation

import (
	"slices"

	"github.com/mesosweep/mesosweep/internal/dev/reference"
	"github.com/mesosweep/mesosweep/solver/model"
)

// brunelsNeuron is that of all the balanced networks here.
var brunelsNeuron = model.Neuron{Kind: model.LIF, Tau: 20, Threshold: 20, Reset: 10, Refractory: 2}

// smallBrunel is Brunel's network with 1,000 neurons, whose excitatory weight is w mV.
func smallBrunel(g, w float64) model.Network {
	const drive = 1.2 // times the threshold
	return reference.Paired(800, 200, brunelsNeuron, model.Input{PoissonRate: 1000 * drive / w, PoissonWeight: w},
		model.Projection{K: 80, J: w, DelayMin: 1.5}, model.Projection{K: 20, J: -g * w, DelayMin: 1.5})
}

// smallInhibitory fires sparsely, in a fast rhythm.
func smallInhibitory(n int) model.Network {
	return model.Network{
		Populations: []model.Population{{Name: "I", N: n, Neuron: brunelsNeuron, Input: model.Input{Mu: 24, Sigma: 1}}},
		Projections: []model.Projection{{From: "I", To: "I", K: 100, J: -0.5, DelayMin: 1.5}},
	}
}

// poissonDriven is a balanced network whose external input is spikes too.
func poissonDriven() model.Network {
	return reference.Paired(2000, 500, brunelsNeuron, model.Input{PoissonRate: 5000, PoissonWeight: 0.25},
		model.Projection{K: 200, J: 0.25, DelayMin: 0.5, DelayTau: 1.5}, model.Projection{K: 50, J: -1.5, DelayMin: 0.5, DelayTau: 1.5})
}

// withStimulus gives every population the stimulus.
func withStimulus(net model.Network, s model.Stimulus) model.Network {
	net.Populations = slices.Clone(net.Populations)
	for i := range net.Populations {
		net.Populations[i].Input.Stimuli = []model.Stimulus{s}
	}
	return net
}
