package reference

import (
	"math"

	"github.com/mesosweep/mesosweep/solver/model"
)

// Brunel returns model A of Brunel (2000), with Poisson input in Hz.
func Brunel(g, poissonRate float64) model.Network {
	const j, delay = 0.1, 1.5
	return Paired(10_000, 2_500,
		model.Neuron{Kind: model.LIF, Tau: 20, Threshold: 20, Reset: 10, Refractory: 2},
		model.Input{PoissonRate: poissonRate, PoissonWeight: j},
		model.Projection{K: 1000, J: j, DelayMin: delay}, model.Projection{K: 250, J: -g * j, DelayMin: delay})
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
