package reference

import (
	"math"

	"github.com/mesosweep/mesosweep/solver/model"
)

// Network returns one of the networks that have a table with the same name: "adapting",
// "slow-oscillation", "filtered", "slow-synapses" or "conductances". It panics on another name.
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
	}
	panic("no reference network is called " + name)
}

func adaptingNetwork(a, b float64, input model.Input, k int, j float64) model.Network {
	neuron := model.Neuron{Kind: model.EIF, Tau: 20, Threshold: 25, Reset: -5, VT: 15, Delta: 1.5, AdaptA: a, AdaptB: b, AdaptTau: 200}
	return model.Network{
		Populations: []model.Population{{Name: "E", N: 1000, Neuron: neuron, Input: input}},
		Projections: []model.Projection{{From: "E", To: "E", K: k, J: j, DelayMin: 1, DelayTau: 2}},
	}
}

// COBA returns the benchmark with conductances of Brette et al. (2007), as in examples/coba.yaml.
func COBA() model.Network {
	return vogelsAbbott(-60, 20, model.Projection{Conductance: 0.15, Reversal: 0}, model.Projection{Conductance: 3.35, Reversal: -80})
}

// CUBA returns the benchmark with currents of Brette et al. (2007), as in examples/cuba.yaml.
func CUBA() model.Network {
	return vogelsAbbott(-49, 0, model.Projection{J: 0.405}, model.Projection{J: -4.5})
}

func vogelsAbbott(rest, mu float64, fromE, fromI model.Projection) model.Network {
	fromE.P, fromE.Rule, fromE.DelayMin, fromE.TauSyn = 0.02, model.Bernoulli, 0.8, 5
	fromI.P, fromI.Rule, fromI.DelayMin, fromI.TauSyn = 0.02, model.Bernoulli, 0.8, 10
	neuron := model.Neuron{Kind: model.LIF, Tau: 20, Rest: rest, Threshold: -50, Reset: -60, Refractory: 5}
	return Paired(3200, 800, neuron, model.Input{Mu: mu}, fromE, fromI)
}

// Microcircuit returns the model of Potjans and Diesmann (2014), as in examples/microcircuit.yaml.
// Each population has the given share of its neurons, and keeps its in-degrees.
func Microcircuit(share float64) (net model.Network) {
	const j, tauSyn, background = 0.17562, 0.5, 8 // 87.81 pA on 250 pF
	neuron := model.Neuron{Kind: model.LIF, Tau: 10, Rest: -65, Threshold: -50, Reset: -65, Refractory: 2}
	rows := Table("microcircuit.csv")
	size := func(row Row) float64 { return math.Round(share * row.Float("n")) }
	for _, to := range rows {
		net.Populations = append(net.Populations, model.Population{
			Name: to["population"], N: int(size(to)), Neuron: neuron,
			Input: model.Input{PoissonRate: background * to.Float("k_ext"), PoissonWeight: j, TauSyn: tauSyn},
		})
		for i, from := range rows {
			p := model.Projection{From: from["population"], To: to["population"], Rule: model.FixedTotal, J: j, JCV: 0.1, TauSyn: tauSyn, DelayMean: 1.5}
			if p.P = to.Float(p.From); p.P == 0 {
				continue
			}
			if share != 1 { // the in-degree is proportional to the number of sources, and to ln(1 − p)
				p.P = 1 - math.Pow(1-p.P, from.Float("n")/size(from))
			}
			if inhibitory := i%2 == 1; inhibitory {
				p.J, p.DelayMean = -4*j, 0.75
			} else if p.From == "L4E" && p.To == "L23E" {
				p.J = 2 * j
			}
			p.DelayMin, p.DelaySD = 0.05, p.DelayMean/2
			net.Projections = append(net.Projections, p)
		}
	}
	return net
}
