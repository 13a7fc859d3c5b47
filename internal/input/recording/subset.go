package recording

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
)

// subsetGroups is into how many groups the recorded neurons are split to measure their private
// noise. Seven groups give it six times the data that the rate's own spectrum has, and a prime
// keeps the groups even where the neurons' numbers go in steps of 2, 4 or 10.
const subsetGroups = 7

func (t *tally) groupOf(neuron int64) int { return int(max(neuron, 0) % int64(t.groups)) }

// samplingNoise returns traces whose mean spectrum is what the rate of M recorded neurons has
// beyond the rate of all N, or nil if the spikes name no neurons. perSpike is 1/bin, in Hz.
//
// With S a neuron's spectrum and C the cross-spectrum of two, M neurons have P_M = C + (S − C)/M,
// so P_M = P_N + (1/M − 1/N)(S − C). Take from each group's spikes its share of all spikes. What
// the neurons have in common cancels, and a group of m_g of the m neurons that fire is left with
// the spectrum m_g (1 − m_g/m)(S − C). That needs no memory for single spike trains.
func (t *tally) samplingNoise(p Population, stretches []stretch, perSpike float64) (traces [][]float32) {
	fired := float64(len(t.neurons))
	if fired == 0 {
		return nil
	}
	var shares [subsetGroups]float64
	for neuron := range t.neurons {
		shares[t.groupOf(neuron)]++
	}
	var groups, weight float64
	for g, size := range shares {
		if size > 0 {
			groups, weight = groups+1, weight+size*(1-size/fired)
		}
		shares[g] = size / fired
	}
	// The recorded neurons that never fire lower the mean of S − C.
	excess := (1/float64(p.recorded) - 1/float64(p.N)) * fired / float64(p.recorded)
	for _, s := range stretches {
		all := t.counts(s)
		if groups == 1 {
			// Nothing is left to tell C from S, and C is small beside it.
			traces = append(traces, scaled(all, perSpike*math.Sqrt(excess/fired)))
			continue
		}
		for g, share := range shares {
			if share == 0 {
				continue
			}
			residual := t.addGroup(make([]float32, len(all)), g, s)
			for i, count := range all {
				residual[i] -= float32(share * float64(count))
			}
			traces = append(traces, scaled(residual, perSpike*math.Sqrt(excess*groups/weight)))
		}
	}
	return traces
}

// countError returns the standard error of the mean count of spikes that comes from choosing M of
// N neurons whose rates differ. The scatter of a Poisson count is taken off, because the analysis
// finds that noise in the trace.
func (t *tally) countError(p Population) float64 {
	if len(t.neurons) == 0 || p.recorded < 2 {
		return 0
	}
	counts := make([]float64, max(p.recorded-len(t.neurons), 0)) // of the silent ones
	for _, n := range t.neurons {
		counts = append(counts, float64(n.spikes))
	}
	slices.Sort(counts) // so that the sums do not depend on the order of the map
	mean, variance := stat.MeanVariance(counts, nil)
	return math.Sqrt(max(variance-mean, 0) * (1/float64(p.recorded) - 1/float64(p.N)))
}

// scaled multiplies a trace in place.
func scaled(trace []float32, factor float64) []float32 {
	for i, x := range trace {
		trace[i] = float32(float64(x) * factor)
	}
	return trace
}
