package eta

import (
	"math"

	"github.com/mesosweep/mesosweep/internal/portable"
	"github.com/mesosweep/mesosweep/solver/theory"
)

// exactSpectrum is the spectrum of eta (Eq. 9) for one input, sampled densely enough to show each of
// its ripples. It has a trough at low frequencies, then ripples, and then a plateau of 1.
type exactSpectrum struct {
	eta      func(freq float64) float64
	rate, cv float64
	samples  []sample // by rising frequency, from zero
}

// sample is the exact spectrum at one angular frequency, in 1/s, and its weight in a fit.
type sample struct{ omega, power, weight float64 }

const (
	plateauGap = 3e-4 // a spectrum this near to 1 has reached its plateau, well within fitTolerance
	minPower   = 1e-4 // keeps relative errors finite as the CV goes to zero
	// More regular firing is matched as if it had this CV. Its ripples outnumber any filter's poles,
	// and the noise that remains at the rate is a thousandth of the plateau.
	minCV = 0.01
)

// sampleSpectrum samples the spectrum until it reaches its plateau. In terms of x = ω/rate, the trough
// ends near x = 2 (2/CV² for bursts), and ripples of period 2π last until x = 3/CV.
func sampleSpectrum(cell *theory.Cell) *exactSpectrum {
	const (
		maxSamples           = 120
		lastPole, lastRipple = 45, 70 // the x of the highest initial pole, and up to which it has an effect
		rippleStep           = 1.1    // about six samples to a ripple
	)
	e := &exactSpectrum{eta: cell.Eta, rate: cell.Rate(), cv: cell.CV()}
	if e.cv < minCV {
		e.eta, e.cv = e.gaussianEta, minCV
	}
	previous := e.add(0)
	e.samples[0].weight *= 10 // it sets the variance of long spike counts
	for x := 0.7 / max(1, e.cv*e.cv); len(e.samples) < maxSamples; {
		power := e.add(x)
		if x > lastPole && min(power, previous) > 1-plateauGap {
			break
		}
		step := 0.5 * x // where the spectrum is smooth: in the trough, and beyond the ripples
		switch {
		case x > 3 && x < lastPole: // the ripples broaden as x grows
			step = min(0.25*x, max(rippleStep, e.cv*e.cv*x*x/8))
		case x > 3 && x < lastRipple && e.cv*x < 3: // only very regular firing has ripples this high
			step = rippleStep
		}
		x, previous = x+step, power
	}
	return e
}

// add appends the sample at ω = x · rate and returns its power. Frequencies below the rate weigh up
// to five times as much as high ones, since a network amplifies their errors most.
func (e *exactSpectrum) add(x float64) float64 {
	s := e.at(x * e.rate)
	x = s.omega / e.rate // as rounded
	s.weight = (1 + 4/(1+x*x/16)) / 40
	e.samples = append(e.samples, s)
	return s.power
}

// at returns the spectrum at omega. That of a renewal process never exceeds 1.
func (e *exactSpectrum) at(omega float64) sample {
	power := e.eta(omega / (2 * math.Pi))
	if math.IsNaN(power) {
		power = 1
	}
	return sample{omega: omega, power: min(max(power, minPower), 1)}
}

// gaussianEta is Eq. 9 for normally distributed intervals with a CV of minCV, and Eq. 10 at 0 Hz.
func (e *exactSpectrum) gaussianEta(freq float64) float64 {
	const square = minCV * minCV
	if freq == 0 {
		return 4 * square / ((1 + square) * (1 + square))
	}
	x := 2 * math.Pi * freq / e.rate
	return -x * x * math.Expm1(-square*x*x) / absSquared(complex(-1, x)+portable.CExp(complex(-square*x*x/2, -x)))
}

// midpoints returns the spectrum halfway between the samples, where no fit has seen it.
func (e *exactSpectrum) midpoints() []sample {
	samples := make([]sample, len(e.samples)-1)
	for i := range samples {
		samples[i] = e.at((e.samples[i].omega + e.samples[i+1].omega) / 2)
	}
	return samples
}

// trough returns the spectrum's largest departure from white, and that departure's width in 1/s.
func (e *exactSpectrum) trough() (depth, width float64) {
	depth = 1 - e.samples[0].power
	var area float64
	for i, s := range e.samples[1:] {
		previous := e.samples[i]
		area += (s.omega - previous.omega) * (2 - s.power - previous.power) / 2
		depth = max(depth, 1-s.power)
	}
	depth += plateauGap // never zero
	return depth, area / depth
}

// worstError returns the largest relative error of c at the samples.
func worstError(c *cascade, samples []sample) (worst float64) {
	for _, s := range samples {
		worst = max(worst, math.Abs(c.power(s.omega)/s.power-1))
	}
	return worst
}
