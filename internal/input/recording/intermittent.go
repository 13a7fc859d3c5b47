package recording

import (
	"maps"
	"math"
	"slices"
)

// setNeuronIntervals gives neurons of a population intervals of their own.
func (c *counter) setNeuronIntervals(population int, neurons map[int64]nsSchedule) {
	own := map[int64]schedule{}
	for neuron, written := range neurons {
		own[neuron] = written.inBins(c, false)
	}
	c.observation.neurons[population], c.populations[population].groups = own, subsetGroups
}

// observedNeuron is a neuron with intervals of its own.
type observedNeuron struct {
	schedule
	group  int
	bins   int64   // in which it is observed
	spikes float64 // in those
}

// observedNeurons returns, in a fixed order, those of a population that are observed at some time.
func (c *counter) observedNeurons(population int, stretches []stretch) (neurons []observedNeuron) {
	t, own := &c.populations[population], c.observation.neurons[population]
	for _, id := range slices.Sorted(maps.Keys(own)) {
		n := observedNeuron{schedule: own[id], group: t.groupOf(id)}
		for _, s := range stretches {
			n.bins += n.within(s).length()
		}
		if fired := t.neurons[id]; fired != nil {
			n.spikes = float64(fired.spikes)
		}
		if n.bins > 0 {
			neurons = append(neurons, n)
		}
	}
	return neurons
}

func (n observedNeuron) within(s stretch) intervals {
	own, _ := n.of(s.trial)
	return own.intersect(s.interval)
}

// setIntermittentRates sets the activity of a population whose neurons come and go.
//
// The mean rate is all spikes over all the time for which neurons were observed. Around it, each bin
// has the mean deviation of the m neurons then observed from their own means, so a neuron that
// leaves makes no step. What the neurons share keeps its size, and their private noise is that of M
// neurons, where 1/M is the mean of 1/m. It is measured as in samplingNoise, with each bin's own shares.
func (r *reader) setIntermittentRates(population int, stretches []stretch) {
	c, a := r.counter, &r.result.Populations[population]
	neurons, perSpike := c.observedNeurons(population, stretches), nsPerS/float64(c.bin)
	var bins, inverseSizes, offset float64
	for _, s := range stretches {
		deviations, sizes := c.populations[population].deviations(neurons, s)
		rate := make([]float32, s.length())
		for bin := range rate {
			var deviation, size, weight float64
			for g := range subsetGroups {
				deviation, size = deviation+float64(deviations[g][bin]), size+float64(sizes[g][bin])
			}
			for g := range subsetGroups {
				weight += float64(sizes[g][bin]) * (1 - float64(sizes[g][bin])/size)
			}
			excess := 1/size - 1/float64(a.Size)
			for g := range subsetGroups {
				noise := deviation * math.Sqrt(excess/size) // one group alone cannot tell shared from private noise
				if weight > 0 {
					residual := float64(deviations[g][bin]) - deviation*float64(sizes[g][bin])/size
					noise = residual * math.Sqrt(excess*subsetGroups/weight)
				}
				deviations[g][bin] = float32(perSpike * noise)
			}
			rate[bin] = float32(perSpike * deviation / size)
			bins++
			inverseSizes += 1 / size
			offset += float64(rate[bin])
		}
		a.Rates, a.SamplingNoise = append(a.Rates, rate), append(a.SamplingNoise, deviations[:]...)
	}
	mean, meanError := meanOfNeurons(neurons, a.Size)
	for _, rate := range a.Rates {
		for bin := range rate {
			rate[bin] += float32(perSpike*mean - offset/bins)
		}
	}
	a.IsSubset, a.RateError = true, perSpike*meanError
	a.Recorded = max(min(int(math.Round(bins/inverseSizes)), a.Size-1), 1)
}

// deviations returns, for each group and bin of a stretch, the spikes beyond those that the neurons
// then observed fire on average, and the number of those neurons.
func (t *tally) deviations(neurons []observedNeuron, s stretch) (deviations, sizes [subsetGroups][]float32) {
	for g := range subsetGroups {
		// These first hold the changes at the start of each bin, and are then summed up in place.
		expected, size := make([]float32, s.length()+1), make([]float32, s.length()+1)
		for _, n := range neurons {
			if n.group != g {
				continue
			}
			for _, i := range n.within(s) {
				first, end, mean := i.first-s.first, i.end-s.first, float32(n.spikes/float64(n.bins))
				expected[first], expected[end] = expected[first]+mean, expected[end]-mean
				size[first], size[end] = size[first]+1, size[end]-1
			}
		}
		var level float32
		for bin := range s.length() {
			level += expected[bin]
			expected[bin], size[bin+1] = -level, size[bin+1]+size[bin]
		}
		deviations[g], sizes[g] = t.addGroup(expected[:s.length()], g, s), size
	}
	return deviations, sizes
}

// meanOfNeurons returns the spikes per neuron and bin, and the standard error that comes from choosing
// these among size neurons whose rates differ. As in countError, the scatter of a Poisson count is taken off.
func meanOfNeurons(neurons []observedNeuron, size int) (mean, standardError float64) {
	var spikes, bins float64
	for _, n := range neurons {
		spikes, bins = spikes+n.spikes, bins+float64(n.bins)
	}
	mean = spikes / bins
	var variance, squaredShares float64
	for _, n := range neurons {
		share, difference := float64(n.bins)/bins, n.spikes/float64(n.bins)-mean
		variance += share*difference*difference - mean/bins
		squaredShares += share * share
	}
	return mean, math.Sqrt(max(variance, 0) * max(squaredShares-1/float64(size), 0))
}
