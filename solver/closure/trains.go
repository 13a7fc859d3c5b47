package closure

import (
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/dsp/fourier"
)

// train is the steps at which one neuron fired, in order.
type train []int32

// before returns the spikes that came before the given step.
func (t train) before(step int) train {
	end, _ := slices.BinarySearch(t, int32(step))
	return t[:end]
}

// maxStretch is the share of its length by which a train may be stretched or squeezed.
const maxStretch = 1.0 / 50

// periodic turns a train that is somewhat longer than the period into one that repeats.
//
// A cut at a fixed time would put one odd interval into every period. In a regular train that one
// interval has more power at low frequencies than all the others together. So the train is cut at
// the spike that comes nearest to one period after its first, and stretched to fit. A train that is
// too sparse for that is also too irregular for the odd interval to matter.
func (t train) periodic(period int) train {
	if len(t) == 0 {
		return nil
	}
	first := int(t[0])
	miss := func(i int) int { return max(int(t[i])-first-period, first+period-int(t[i])) }
	last := min(len(t.before(first+period)), len(t)-1)
	if last > 0 && miss(last-1) < miss(last) {
		last--
	}
	if float64(miss(last)) > maxStretch*float64(period) {
		return t.before(period)
	}
	length := int(t[last]) - first
	stretched := make(train, last)
	for i := range stretched {
		stretched[i] = int32((first + (int(t[i])-first)*period/length) % period)
	}
	slices.Sort(stretched)
	return stretched
}

// poissonTrains returns the trains of white noise, from which the rounds start.
func poissonTrains(count int, rate float64, c clock, random *rand.Rand) []train {
	trains, steps := make([]train, count), float64(c.steps())
	interval := steps / (rate * c.seconds())
	for i := range trains {
		for at := random.ExpFloat64() * interval; at < steps; at += random.ExpFloat64() * interval {
			trains[i] = append(trains[i], int32(at))
		}
	}
	return trains
}

// meanRate returns the rate in Hz of the trains' first period.
func meanRate(trains []train, c clock) float64 {
	spikes := 0
	for _, t := range trains {
		spikes += len(t.before(c.steps()))
	}
	return float64(spikes) / float64(len(trains)) / c.seconds()
}

// spectrumOverRate returns the mean power spectrum of periodic trains divided by their rate, which is
// 1 for Poisson trains. It transforms the histogram of the lags between spikes, so that one Fourier
// transform serves all trains.
func spectrumOverRate(trains []train, c clock, bands []band) []complex128 {
	const maxPairs = 10_000_000 // with so many, a further train costs more time than it gains precision
	lags, spikes, pairs := make([]complex128, c.bins), 0, 0
	counts := make([]int32, c.bins)
	var bins []int32
	for _, t := range trains {
		bins = bins[:0]
		for _, step := range t {
			bin := step / int32(c.stepsPerBin)
			for _, earlier := range bins {
				counts[bin-earlier]++
			}
			bins = append(bins, bin)
		}
		spikes += len(t)
		if pairs += len(t) * len(t) / 2; pairs > maxPairs {
			break
		}
	}
	for lag, count := range counts {
		lags[lag] = complex(float64(count), 0)
	}
	transform(lags)
	spectrum := make([]complex128, len(bands))
	for i, b := range bands {
		sum := 0.0
		for _, z := range lags[b.first:b.end] {
			sum += real(z)
		}
		spectrum[i] = complex(1+2*sum/b.size()/float64(max(spikes, 1)), 0)
	}
	return spectrum
}

// transform replaces a period of bins by its Fourier coefficients.
func transform(bins []complex128) {
	if isPowerOfFour := bits.TrailingZeros(uint(len(bins)))%2 == 0; isPowerOfFour {
		fourier.CoefficientsRadix4(bins) // the faster one
	} else {
		fourier.CoefficientsRadix2(bins)
	}
}

// taperedRate is meanRate under a Hann window. Uncoupled neurons without noise all fire at the same
// times, so a window with edges would miscount by a part of a cycle however many neurons there are.
func taperedRate(trains []train, c clock) float64 {
	var spikes float64
	for _, t := range trains {
		for _, step := range t.before(c.steps()) {
			spikes += 1 - math.Cos(2*math.Pi*(float64(step)+0.5)/float64(c.steps()))
		}
	}
	return spikes / float64(len(trains)) / c.seconds()
}

// intervalCV returns the CV of the intervals in the trains' first period, or 0 if there are none. A long
// interval fits into the period less often, and so counts for more.
func intervalCV(trains []train, c clock) float64 {
	var weights, sum, squares float64
	for _, t := range trains {
		t = t.before(c.steps())
		for i := 1; i < len(t); i++ {
			interval := float64(t[i] - t[i-1])
			weight := 1 / max(float64(c.steps())-interval, float64(c.steps())/10)
			weights, sum, squares = weights+weight, sum+weight*interval, squares+weight*interval*interval
		}
	}
	if sum == 0 {
		return 0
	}
	return math.Sqrt(max(weights*squares/(sum*sum)-1, 0))
}
