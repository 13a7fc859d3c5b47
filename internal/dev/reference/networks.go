package reference

import "github.com/mesosweep/mesosweep/solver/model"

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

// Brunel returns model A of Brunel (2000), with Poisson input in Hz.
func Brunel(g, poissonRate float64) model.Network {
	const j, delay = 0.1, 1.5
	return Paired(10_000, 2_500,
		model.Neuron{Kind: model.LIF, Tau: 20, Threshold: 20, Reset: 10, Refractory: 2},
		model.Input{PoissonRate: poissonRate, PoissonWeight: j},
		model.Projection{K: 1000, J: j, DelayMin: delay}, model.Projection{K: 250, J: -g * j, DelayMin: delay})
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
