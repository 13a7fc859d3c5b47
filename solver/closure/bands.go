package closure

import "math"

const (
	// A band spans this share of its frequency, which resolves the peak of a neuron with a CV of 0.1.
	bandShare = 1.0 / 24
	// maxFrequency, in Hz, is the highest that is measured: all that bins of 0.5 ms can show.
	maxFrequency = 1000
)

// band is a run of harmonics of the period, over which spectra are averaged.
type band struct {
	first, end int
	frequency  float64 // Hz, at the centre
}

// bands leaves out 0 Hz, which holds the mean rate and its spread over the neurons.
func (c clock) bands() []band {
	var bands []band
	for first := 1; float64(first) < maxFrequency*c.seconds(); {
		end := first + max(1, int(bandShare*float64(first)))
		bands = append(bands, band{first, end, float64(first+end-1) / 2 / c.seconds()})
		first = end
	}
	return bands
}

func (b band) size() float64 { return float64(b.end - b.first) }

// s returns the band's frequency as an argument of Laplace transforms, in 1/ms.
func (b band) s() complex128 { return complex(0, 2*math.Pi*b.frequency/1000) }

// estimate is a measured function of frequency, with the variance of each band's value.
type estimate struct {
	mean     []complex128
	variance []float64
}

// average combines the values of several rounds, given as rounds[round][band]. The scatter between a
// few rounds is itself noisy, so each band's variance is pooled with that of its neighbours.
func average(rounds [][]complex128, bands []band) estimate {
	const neighbours = 3
	count := float64(len(rounds))
	e := estimate{mean: make([]complex128, len(bands)), variance: make([]float64, len(bands))}
	perHarmonic := make([]float64, len(bands))
	for i, b := range bands {
		for _, round := range rounds {
			e.mean[i] += round[i] / complex(count, 0)
		}
		for _, round := range rounds {
			perHarmonic[i] += squaredAbs(round[i]-e.mean[i]) * b.size() / (count * (count - 1))
		}
	}
	for i, b := range bands {
		near := perHarmonic[max(i-neighbours, 0):min(i+neighbours+1, len(bands))]
		for _, variance := range near {
			e.variance[i] += variance / float64(len(near)) / b.size()
		}
	}
	return e
}

func squaredAbs(z complex128) float64 { return real(z)*real(z) + imag(z)*imag(z) }
