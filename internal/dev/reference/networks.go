package reference

import (
	"github.com/mesosweep/mesosweep/solver/model"
)

// Paired returns populations E and I of one neuron and input. Each receives both projections.
func Paired(e, i int, neuron model.Neuron, input model.Input, fromE, fromI model.Projection) model.Network {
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

// Halved splits a network of one population and one projection into equal parts A and B.
func Halved(whole model.Network) (net model.Network) {
	names := []string{"A", "B"}
	for _, to := range names {
		population, projection := whole.Populations[0], whole.Projections[0]
		population.Name, population.N, projection.K = to, population.N/2, projection.K/2
		net.Populations = append(net.Populations, population)
		for _, from := range names {
			projection.From, projection.To = from, to
			net.Projections = append(net.Projections, projection)
		}
	}
	return net
}

// Balanced returns an excitatory-inhibitory network whose own spikes supply most of its noise.
func Balanced() model.Network {
	return Paired(2400, 600, model.Neuron{Kind: model.LIF, Tau: 20, Threshold: 20, Reset: 10, Refractory: 2}, model.Input{Mu: 26, Sigma: 1.5},
		model.Projection{K: 240, J: 0.1, DelayMin: 0.5, DelayTau: 3}, model.Projection{K: 60, J: -0.55, DelayMin: 0.5, DelayTau: 3})
}

// Inhibitory returns one population of the same neurons, which inhibits itself.
func Inhibitory() model.Network {
	neuron := Balanced().Populations[0].Neuron
	return model.Network{
		Populations: []model.Population{{Name: "I", N: 3000, Neuron: neuron, Input: model.Input{Mu: 40, Sigma: 0.8}}},
		Projections: []model.Projection{{From: "I", To: "I", K: 400, J: -0.15, DelayMin: 0.5, DelayTau: 4}},
	}
}

// Network returns one of the networks that have a table with the same name: "adapting",
// "slow-oscillation", "filtered", "slow-synapses", "conductances", "plastic" or "nmda". It panics on another name.
func Network(name string) model.Network {
	lif := model.Neuron{Kind: model.LIF, Tau: 20, Threshold: 20, Reset: 10, Refractory: 2}
	switch name {
	case "adapting":
		return adaptingNetwork(0.4, 4, model.Input{Mu: 26, Sigma: 8}, 200, 0.05)
	case "slow-oscillation":
		return adaptingNetwork(0.3, 6, model.Input{Mu: 21, Sigma: 6.7}, 1000, 0.03)
	case "filtered":
		lif.Tau, lif.Threshold, lif.Reset = 10, 15, 0
		return Paired(800, 200, lif, model.Input{PoissonRate: 10_000, PoissonWeight: 0.175, TauSyn: 0.5},
			model.Projection{K: 160, J: 0.175, TauSyn: 0.5, DelayMin: 0.5, DelayTau: 2},
			model.Projection{K: 80, J: -0.7, TauSyn: 0.5, DelayMin: 0.5, DelayTau: 2})
	case "slow-synapses":
		return Paired(1200, 300, lif, model.Input{Mu: 21, Sigma: 6, TauSyn: 5},
			model.Projection{K: 120, J: 0.2, TauSyn: 5, DelayMin: 1, DelayTau: 1},
			model.Projection{K: 30, J: -1.4, TauSyn: 10, DelayMin: 1, DelayTau: 1})
	case "conductances":
		lif.Threshold, lif.Reset, lif.Refractory = 10, 0, 5
		return Paired(1200, 300, lif, model.Input{Mu: 14, Sigma: 4},
			model.Projection{K: 100, Conductance: 0.01, Reversal: 60, TauSyn: 5, DelayMin: 0.8, DelayTau: 1},
			model.Projection{K: 50, Conductance: 0.12, Reversal: -20, TauSyn: 10, DelayMin: 0.8, DelayTau: 1})
	case "plastic":
		net := Paired(800, 200, lif, model.Input{Mu: 17, Sigma: 4},
			model.Projection{K: 100, J: 0.8, Release: 0.4, TauDepression: 150, DelayMin: 0.5, DelayTau: 2},
			model.Projection{K: 25, J: -0.8, TauSyn: 4, TauRise: 1, DelayMin: 0.5, DelayTau: 2})
		ontoI := &net.Projections[2]
		ontoI.J, ontoI.Release, ontoI.TauFacilitation, ontoI.TauDepression = 0.6, 0.1, 300, 50
		return net
	case "nmda":
		lif.Rest, lif.Threshold, lif.Reset = -70, -50, -55
		return Paired(480, 120, lif, model.Input{Poisson: []model.Poisson{{Rate: 2400, Conductance: 0.009, TauSyn: 2}}},
			model.Projection{K: 40, Conductance: 0.3, TauSyn: 100, TauRise: 2, Saturation: 0.5, Magnesium: 1},
			model.Projection{K: 40, Conductance: 0.06, Reversal: -70, TauSyn: 5, DelayMin: 0.5, DelayTau: 1})
	}
	panic("no reference network is called " + name)
}

func adaptingNetwork(a, b float64, input model.Input, k, j float64) model.Network {
	neuron := model.Neuron{Kind: model.EIF, Tau: 20, Threshold: 25, Reset: -5, VT: 15, Delta: 1.5, AdaptA: a, AdaptB: b, AdaptTau: 200}
	return model.Network{
		Populations: []model.Population{{Name: "E", N: 1000, Neuron: neuron, Input: input}},
		Projections: []model.Projection{{From: "E", To: "E", K: k, J: j, DelayMin: 1, DelayTau: 2}},
	}
}
