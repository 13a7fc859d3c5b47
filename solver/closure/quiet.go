package closure

import (
	"math"
	"slices"

	"github.com/mesosweep/mesosweep/internal/portable"
	"github.com/mesosweep/mesosweep/solver/model"
	"github.com/mesosweep/mesosweep/solver/synapse"
	"github.com/mesosweep/mesosweep/solver/theory"
)

// This file lowers the noise of the white neuron that the filters correct. Regular trains lack the low
// frequencies of white noise, and a synaptic filter takes away the high ones. Filters can make up for
// that in small fluctuations. But a density that is too wide also locks too weakly to a rhythm.

// minNoiseShare bounds the cost of the SFP, whose grid and step must resolve the noise.
const minNoiseShare = 0.1

// noiseShare returns the share of sigma² that a population's white neuron keeps. Under slow synapses,
// it is the share that gives the measured CV at the same rate. Pulses bring all the high frequencies,
// and keep all of it. So do neurons whose CV has other causes: adaptation, or a spread of mu.
func noiseShare(held model.Resolved, population int, links []synapse.Link, cv float64) float64 {
	n, groups := held.Network.Populations[population].Neuron, held.GroupsOf(population)
	slowness := slownessOfInput(held, population, links)
	if n.Adapts() || len(groups) > 1 || slowness == 0 {
		return 1
	}
	low, high := minNoiseShare, 1.0
	for range 8 {
		share := math.Sqrt(low * high)
		if _, quietCV := quieter(n, groups[0], share); quietCV < cv {
			low = share
		} else {
			high = share
		}
	}
	return portable.Exp(slowness * math.Log(high))
}

// slownessOfInput goes from 0 for pulses to 1 for slow synapses. It is the mean over the network's own
// inputs, by their variance.
func slownessOfInput(held model.Resolved, population int, links []synapse.Link) float64 {
	const slowShareOfTau = 0.15
	var slow, all float64
	for _, l := range links {
		_, sent := l.Terminal.Sent(held.FixedPoint[l.From].Rate)
		variance := l.Onto(held.GroupsOf(population)[0]).Variance * sent
		ratio := min(l.Duration()/(slowShareOfTau*held.Network.Populations[population].Neuron.Tau), 1)
		slow += variance * ratio * ratio
		all += variance
	}
	if slow == 0 {
		return 0
	}
	return slow / all
}

// quieter returns a group with a share of its sigma² and with the mu that keeps its rate, and its CV.
func quieter(n model.Neuron, g model.Group, share float64) (quiet model.Group, cv float64) {
	const halvings = 32
	quiet = g
	quiet.Sigma *= math.Sqrt(share)
	reach := 4*g.Sigma + n.Threshold - n.Reset
	for range halvings {
		cell, err := theory.NewCell(g.Neuron(n), quiet.Mu, quiet.Sigma)
		if err != nil {
			return g, 0
		}
		reach /= 2
		quiet.Mu, cv = quiet.Mu+math.Copysign(reach, g.Rate-cell.Rate()), cell.CV()
	}
	return quiet, cv
}

// WithNoiseShares returns the network with each population's groups under its share of the noise.
func WithNoiseShares(held model.Resolved, shares []float64) model.Resolved {
	if slices.Min(shares) == 1 {
		return held
	}
	quiet := held
	quiet.Groups = nil
	for i, links := range synapse.Incoming(held.Network) {
		quiet.Groups = append(quiet.Groups, quietGroups(held, i, links, shares[i]))
	}
	return quiet
}

// quietGroups returns a population's groups under a share of the noise, given the links onto it.
func quietGroups(held model.Resolved, population int, links []synapse.Link, share float64) []model.Group {
	p, groups := &held.Network.Populations[population], held.GroupsOf(population)
	if share == 1 {
		return groups
	}
	g, _ := quieter(p.Neuron, groups[0], share)
	g.Couplings = nil
	if p.Input.ListComesFirst() {
		links = append(slices.Clip(links), synapse.PoissonLinks(p)[0].Link)
	}
	for _, l := range links {
		onto := l.Onto(groups[0])
		g.Couplings = append(g.Couplings, model.Coupling{Projection: l.Projection, Mu: onto.Mu, Variance: share * onto.Variance})
	}
	return []model.Group{g}
}
