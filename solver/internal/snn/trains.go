package snn

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/mesosweep/mesosweep/internal/portable"
	"github.com/mesosweep/mesosweep/solver/model"
)

// maxTrains is how many neurons of a population have their spike trains summed up. All are drawn
// alike, so the first ones are a fair sample, and a thousand are enough for a histogram.
const maxTrains = 1000

// spikeTrains holds, by neuron, the sums that give its rate and the CV of its intervals.
type spikeTrains struct {
	counts      []uint32
	first, last []float64 // the times of spikes, in ms
	squares     []float64 // the sum of the squared intervals
}

func newSpikeTrains(neurons int) spikeTrains {
	n := min(neurons, maxTrains)
	return spikeTrains{make([]uint32, n), make([]float64, n), make([]float64, n), make([]float64, n)}
}

func (t *spikeTrains) add(neuron int, time float64) {
	if neuron >= len(t.counts) {
		return
	}
	if t.counts[neuron] == 0 {
		t.first[neuron] = time
	} else {
		interval := time - t.last[neuron]
		t.squares[neuron] += interval * interval
	}
	t.counts[neuron]++
	t.last[neuron] = time
}

// statistics describes trains that were followed for the given time.
func (t *spikeTrains) statistics(seconds float64) model.NeuronStatistics {
	var rates, cvs []float64
	for i, count := range t.counts {
		rates = append(rates, float64(count)/seconds)
		if n, length := float64(count)-1, t.last[i]-t.first[i]; n >= model.MinIntervals && length > 0 {
			mean := length / n
			cvs = append(cvs, math.Sqrt(max(t.squares[i]-n*mean*mean, 0)/(n-1))/mean)
		}
	}
	s := model.NeuronStatistics{Count: len(rates), RateQuantiles: quantiles(rates), CVCount: len(cvs), CVQuantiles: quantiles(cvs)}
	mean, variance := portable.MeanVariance(rates) // in a fixed order, since the results are stored
	s.RateMean, s.RateSD = mean, math.Sqrt(variance)
	s.CVMean, _ = portable.MeanVariance(cvs)
	return s
}

// quantiles sorts the values, and returns one for every second percent.
func quantiles(values []float64) []float32 {
	if len(values) == 0 {
		return nil
	}
	slices.Sort(values)
	result := make([]float32, 51)
	for i := range result {
		result[i] = float32(stat.Quantile(float64(i)/50, stat.Empirical, values, nil))
	}
	return result
}
