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
	heads, drifting := it.measuredHeads(), 0
	for _, class := range heads {
		if it.Rates[class] > silentRate && (drifts(it.ratesOf(class), 0.005, 0) || drifts(it.power(class, 1, 17), 0.03, 0)) {
			drifting++
		}
	}
	if !it.isLarge() {
		return drifting == 0
	}
	// One test in 25 fails by chance. So some heads may fail, as long as no class is plainly on its way elsewhere.
	const share, hertz = 0.1, 0.1
	for class := range it.Classes {
		if drifts(it.ratesOf(class), share, hertz) {
			return false
		}
	}
	return drifting <= (len(heads)+2)/7
}

// finished reports whether the rounds have settled, and give the rates as precisely as is worth the time.
// Near a fold, feedback multiplies the errors, and further rounds are averaged.
func (it *iteration) finished() bool {
	const share, hertz = 0.003, 0.01
	switch {
	case !it.settled():
		return false
	case len(it.Latest) >= it.mostRounds():
		return true
	case it.needsMostRounds() || it.isVague():
		return false
	}
	imprecise := 0
	for class := range it.Classes {
		if rate, standardError := it.rateOf(class); standardError > share*rate+hertz {
			imprecise++
		}
	}
	return imprecise == 0 || it.isLarge() && imprecise <= len(it.Classes)/10
}

// isVague reports whether some rate of a large network is hardly known, though most may be.
func (it *iteration) isVague() bool {
	const share, hertz = 0.05, 0.1
	for class := 0; class < len(it.Classes) && it.isLarge(); class++ {
		if rate, standardError := it.rateOf(class); standardError > share*rate+hertz {
			return true
		}
	}
	return false
}

// mostRounds returns how many are worth averaging.
func (it *iteration) mostRounds() int {
	if it.isLarge() {
		return 16
	}
	return 24
}

// needsMostRounds reports whether there are plastic synapses. They act at a few Hz, where a round measures the gains least well.
func (it *iteration) needsMostRounds() bool {
	outlets, _ := it.outlets()
	return !it.Held && slices.ContainsFunc(outlets, outlet.isPlastic)
}

// meanRates returns that of each class in the latest rounds.
func (it *iteration) meanRates() []float64 {
	rates := make([]float64, len(it.Classes))
	for class := range rates {
		rates[class], _ = it.rateOf(class)
	}
	return rates
}

// rateOf returns a class's mean rate in the latest rounds.
func (it *iteration) rateOf(class int) (rate, standardError float64) {
	rate, variance := portable.MeanVariance(it.ratesOf(class))
	return rate, math.Sqrt(variance / float64(len(it.Latest)-1))
}

// drifts reports whether the two halves of a series differ by more than chance and by more than the
// given share and amount.
func drifts(series []float64, share, amount float64) bool {
	half := len(series) / 2
	early, earlyVariance := portable.MeanVariance(series[:half])
	late, lateVariance := portable.MeanVariance(series[half:])
	chance := 3 * math.Sqrt((earlyVariance+lateVariance)/float64(half-1))
	return math.Abs(late-early) > max(chance, share*late+amount)
}

// fluctuatesSlowly reports whether a spectrum still rises at the lowest frequencies that the period
// holds. Strong coupling does that, by making each neuron's rate wander (Ostojic 2014).
func (it *iteration) fluctuatesSlowly() bool {
	const maxRise = 1.5
	for _, class := range it.measuredHeads() {
		lowest, _ := portable.MeanVariance(it.power(class, 1, 3))
		low, _ := portable.MeanVariance(it.power(class, 4, 9))
		if it.Rates[class] > silentRate && lowest > 1 && lowest > maxRise*low {
			return true
		}
	}
	return false
}
