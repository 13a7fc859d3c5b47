package paper

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/mesosweep/mesosweep/internal/quantity"
	"github.com/mesosweep/mesosweep/internal/sweep"
)

// band is a stretch of a spectrum.
type band struct {
	freqs []float64 // Hz
	power []float64
	step  float64 // Hz
	// noise is the standard error of each power as a share of it, enlarged so that sums may take
	// neighbours for independent: under a Hann window, 35/18 of them count as one.
	noise float64
}

func bandOf(s sweep.Spectrum, low, high float64) band {
	b := band{step: s.FreqStep}
	for i, p := range s.Power {
		if freq := float64(i+1) * s.FreqStep; freq >= low && freq <= high {
			b.freqs, b.power = append(b.freqs, freq), append(b.power, float64(p))
		}
	}
	b.noise = math.Log(s.HighFactor/s.LowFactor) / (2 * quantity.Z95) * math.Sqrt(35.0/18)
	return b
}

func (b band) sums() (sum, squares float64) { return floats.Sum(b.power), floats.Dot(b.power, b.power) }

// total is the variance that the band and its mirror image hold, in Hz².
func (b band) total() estimate {
	sum, squares := b.sums()
	if sum == 0 {
		return unknown
	}
	return estimate{2 * b.step * sum, 2 * b.step * b.noise * math.Sqrt(squares)}
}

// width is that of a flat peak as concentrated as the band's power, (∫P)²/∫P², in Hz.
func (b band) width() estimate {
	sum, squares := b.sums()
	width, variance := b.step*sum*sum/squares, 0.0
	for _, p := range b.power {
		sensitivity := 2 * (p/sum - p*p/squares)
		variance += sensitivity * sensitivity
	}
	return estimate{width, width * b.noise * math.Sqrt(variance)}
}

// centre is the frequency about which the band's peak lies: the mean under the squared power.
func (b band) centre() float64 {
	return stat.Mean(b.freqs, floats.MulTo(make([]float64, len(b.power)), b.power, b.power))
}

// excess is how far one spectrum lies above another in a band, in dB.
func excess(s, over sweep.Spectrum, low, high float64) estimate {
	return bandOf(s, low, high).total().decibels().minus(bandOf(over, low, high).total().decibels())
}
