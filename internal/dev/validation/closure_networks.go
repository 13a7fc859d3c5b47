package validation

import (
	"context"
	"math/rand/v2"
	"slices"

	"github.com/mesosweep/mesosweep/internal/dev/reference"
	"github.com/mesosweep/mesosweep/solver/model"
	"github.com/mesosweep/mesosweep/solver/theory"
)

// brunelsNeuron is that of all the balanced networks here.
var brunelsNeuron = model.Neuron{Kind: model.LIF, Tau: 20, Threshold: 20, Reset: 10, Refractory: 2}

// smallBrunel is Brunel's network with 1,000 neurons, whose excitatory weight is w mV.
func smallBrunel(g, drive, w float64) model.Network {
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

// randomBalancedNetwork draws two unequal populations until they fire at ordinary rates. By turns, the
// network is unstable under the white closure, is driven by a step, or has fewer than 1,000 neurons.
func randomBalancedNetwork(seed uint64) model.Network {
	const minRate, maxRate = 5, 50 // Hz
	s := sampler{rand.New(rand.NewPCG(seed, 1))}
	unstable, driven, small := seed%3 == 0, seed%3 == 1, seed%3 == 2
	for {
		n, delaySpread := 1200+s.IntN(800), s.between(1, 4)
		if small {
			n = 300 + s.IntN(480)
		}
		if unstable {
			delaySpread = s.between(0, 1)
		}
		net := model.Network{Populations: []model.Population{s.drivenPopulation("E", n), s.drivenPopulation("I", n/4)}}
		tauSyn := s.sometimes(s.between(1, 5))
		for _, to := range net.Populations {
			k, j := min(80+s.IntN(120), n/5), s.between(0.08, 0.25)
			net.Projections = append(net.Projections,
				model.Projection{From: "E", To: to.Name, K: k, J: j, TauSyn: tauSyn, DelayMin: s.between(0.5, 2), DelayTau: delaySpread},
				model.Projection{From: "I", To: to.Name, K: k / 4, J: -j * s.between(4.5, 7), TauSyn: tauSyn, DelayMin: s.between(0.5, 2), DelayTau: delaySpread})
		}
		resolved, err := theory.Resolve(context.Background(), net, 0)
		if err != nil || slices.ContainsFunc(resolved.FixedPoint, func(at model.State) bool { return at.Rate < minRate || at.Rate > maxRate }) {
			continue
		}
		if pole, _ := must(theory.Linearise(resolved)).LeadingPole(context.Background()); unstable != (real(pole) > 0) {
			continue
		}
		if driven {
			return withStimulus(net, model.Stimulus{Shape: model.Step, Target: model.TargetMu, Amplitude: s.between(-4, 15)})
		}
		return net
	}
}

func (s sampler) drivenPopulation(name string, n int) model.Population {
	neuron := model.Neuron{Kind: model.LIF, Tau: s.between(10, 25), Threshold: 20, Reset: s.between(5, 12), Refractory: s.between(1, 3)}
	return model.Population{Name: name, N: n, Neuron: neuron, Input: model.Input{Mu: s.between(21, 30), Sigma: s.between(1, 2.5)}}
}
