package closure

import (
	"cmp"
	"math"
	"slices"

	"github.com/mesosweep/mesosweep/solver/model"
)

// This file merges channels whose weights differ little. A matrix of weights would otherwise give every
// projection a table of its own, and too little of the noise to measure its response by.

const (
	// fewChannels is the most that a class of a small network keeps apart.
	fewChannels = 8
	// A merged channel has the mean and the variance of its parts. Its skew is within 4% of theirs if their
	// weights are within maxRatio, and hardly acts if their jumps are within maxGap sigma.
	maxRatio, maxGap = 1.5, 0.03
)

// potential returns that at which the class's conductances act.
func (c *class) potential() float64 { return c.groups[len(c.groups)/2].Potential }

// leastSigma stands for sigma where there is next to no noise.
func (c *class) leastSigma() float64 {
	return (c.Population.Neuron.Threshold - c.Population.Neuron.Reset) / 100
}

func (c *class) mergeChannels(states []model.State) {
	size := func(ch channel) float64 { return math.Abs(ch.Synapse.Weight()) }
	slices.SortStableFunc(c.Channels, func(a, b channel) int { return cmp.Compare(size(b), size(a)) })
	// A conductance that reverses at the mean potential still moves the neurons that lie a sigma from there.
	sigma := max(c.State.Sigma, c.leastSigma())
	jump := func(ch channel) float64 {
		return math.Abs(ch.Synapse.Jump(c.potential())) + ch.Synapse.Conductance*sigma
	}
	var runs [][]channel
	latest := map[Port]int{} // the run of each kind that has the smallest weights so far
	for _, ch := range c.Channels {
		at, found := latest[ch.kind()]
		if !found || !ch.Common && size(runs[at][0]) > maxRatio*size(ch) && jump(runs[at][0])-jump(ch) > maxGap*sigma {
			at, latest[ch.kind()], runs = len(runs), len(runs), append(runs, nil)
		}
		runs[at] = append(runs[at], ch)
	}
	c.Channels = nil
	for _, run := range runs {
		c.Channels = append(c.Channels, merge(run, states))
	}
}

// weightOfRate returns by how much an input counts among those that are merged. A silent one still has a say.
func weightOfRate(port Port, rate float64) float64 {
	sent, _ := port.Terminal.Sent(max(rate, silentRate))
	return sent
}

// merge gives the parts one weight, and each as many synapses as keep its mean.
func merge(parts []channel, states []model.State) channel {
	if len(parts) == 1 {
		return parts[0]
	}
	var sum, squares float64
	for _, ch := range parts {
		for _, in := range ch.Inputs {
			mean := in.perHertz() * weightOfRate(ch.Port, states[in.Population].Rate) * ch.Synapse.Weight()
			sum, squares = sum+mean, squares+mean*ch.Synapse.Weight()
		}
	}
	whole := channel{Port: parts[0].Port, merged: map[Port]bool{}}
	whole.Synapse = whole.Synapse.Kind().Scaled(squares / sum)
	for _, ch := range parts {
		whole.merged[ch.Port] = true
		ratio := ch.Synapse.Weight() / whole.Synapse.Weight()
		for _, in := range ch.Inputs {
			in.Count, in.Variance = ratio*in.Count, ratio*ratio*in.Variance
			whole.Inputs = append(whole.Inputs, in)
		}
	}
	return whole
}
