package closure

import (
	"math"
	"slices"

	"github.com/mesosweep/mesosweep/internal/portable"
)

// This file judges whether the rounds have come to an end.

// silentRate, in Hz, is the rate below which an ensemble fires too rarely for anything to be measured.
const silentRate = 0.05

// series returns a value from each of the latest rounds.
func (it *iteration) series(value func(round) float64) []float64 {
	values := make([]float64, len(it.Latest))
	for i, r := range it.Latest {
		values[i] = value(r)
	}
	return values
}

func (it *iteration) ratesOf(class int) []float64 {
	return it.series(func(r round) float64 { return r.Rates[class] })
}

// power returns a class's mean spectrum over its rate, between two harmonics of the period, in each of
// the latest rounds.
func (it *iteration) power(class, first, end int) []float64 {
	return it.series(func(r round) (mean float64) {
		for _, value := range r.Measurements[class].Spectrum[first-1 : end-1] { // a low band is one harmonic
			mean += real(value) / float64(end-first)
		}
		return mean
	})
}

// settled reports whether the rates and the power at low frequencies, which settles last, have
// stopped drifting.
func (it *iteration) settled() bool {
	if len(it.Latest) < averagedRounds {
		return false
	}
	for class, rate := range it.Rates {
		if rate > silentRate && (drifts(it.ratesOf(class), 0.005) || drifts(it.power(class, 1, 17), 0.03)) {
			return false
		}
	}
	return true
}

// finished reports whether the rounds have settled, and give each rate as precisely as is worth the time.
func (it *iteration) finished() bool {
	const share, hertz = 0.003, 0.01
	// Plastic synapses act at a few Hz, where a round measures the gains least well.
	if !it.Held && len(it.Latest) < preciseRounds && slices.ContainsFunc(it.outlets(), outlet.isPlastic) {
		return false
	}
	for class := range it.Classes {
		if len(it.Latest) < averagedRounds {
			return false
		}
		if rate, standardError := it.rateOf(class); standardError > share*rate+hertz && len(it.Latest) < preciseRounds {
			return false
		}
	}
	return it.settled()
}

// rateOf returns a class's mean rate in the latest rounds.
func (it *iteration) rateOf(class int) (rate, standardError float64) {
	rate, variance := portable.MeanVariance(it.ratesOf(class))
	return rate, math.Sqrt(variance / float64(len(it.Latest)-1))
}

// drifts reports whether the two halves of a series differ by more than chance and by more than the
// given share.
func drifts(series []float64, share float64) bool {
	half := len(series) / 2
	early, earlyVariance := portable.MeanVariance(series[:half])
	late, lateVariance := portable.MeanVariance(series[half:])
	chance := 3 * math.Sqrt((earlyVariance+lateVariance)/float64(half-1))
	return math.Abs(late-early) > max(chance, share*late)
}

// fluctuatesSlowly reports whether a spectrum still rises at the lowest frequencies that the period
// holds. Strong coupling does that, by making each neuron's rate wander (Ostojic 2014).
func (it *iteration) fluctuatesSlowly() bool {
	const maxRise = 1.5
	for class, rate := range it.Rates {
		lowest, _ := portable.MeanVariance(it.power(class, 1, 3))
		low, _ := portable.MeanVariance(it.power(class, 4, 9))
		if rate > silentRate && lowest > 1 && lowest > maxRise*low {
			return true
		}
	}
	return false
}
