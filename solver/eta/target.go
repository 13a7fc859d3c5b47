package eta

import (
	"math"

	"github.com/mesosweep/mesosweep/internal/portable"
)

// renewal is what matching needs to know of a neuron under constant input.
type renewal interface {
	Rate() float64
	CV() float64
	Eta(freq float64) float64
}

// sample is the exact spectrum at one angular frequency, in 1/s, and its weight in a fit.
type sample struct{ omega, power, weight float64 }

// target is an exact spectrum, sampled densely enough to show each of its ripples.
type target struct {
	rate, cv float64
	samples  []sample // by rising frequency, from zero
}

const (
	plateauGap = 3e-4 // a spectrum this near to 1 has reached its plateau
	powerFloor = 1e-4 // keeps relative errors finite as the CV goes to zero
)

// lowestCV is that of the most regular firing that is matched. Beyond it ripples outnumber any
// filter's poles, and the noise that remains at the rate is a thousandth of the plateau.
const lowestCV = 0.01

// clockwork stands in for more regular firing: its intervals are Gaussian, with the lowest CV.
type clockwork float64

func (c clockwork) Rate() float64 { return float64(c) }
func (clockwork) CV() float64     { return lowestCV }

func (c clockwork) Eta(freq float64) float64 {
	const square = lowestCV * lowestCV
	if freq == 0 {
		return 4 * square / ((1 + square) * (1 + square))
	}
	x := 2 * math.Pi * freq / float64(c)
	return -x * x * math.Expm1(-square*x*x) / norm(complex(-1, x)+portable.CExp(complex(-square*x*x/2, -x)))
}

// exactPower returns the spectrum at omega, within the bounds that hold for any renewal process.
func exactPower(cell renewal, omega float64) float64 {
	power := cell.Eta(omega / (2 * math.Pi))
	if !(power < 1) {
		return 1
	}
	return max(power, powerFloor)
}

// newTarget samples the spectrum until it reaches its plateau. Frequencies go by x = ω/rate: the
// trough ends near x = 2 or, for bursts, 2/CV², and ripples of period 2π last until x = 3/CV.
func newTarget(cell renewal) *target {
	const maxSamples, lastPole, lastRipple, rippleStep = 120, 45, 70, 1.1
	if cell.CV() < lowestCV {
		cell = clockwork(cell.Rate())
	}
	t := &target{rate: cell.Rate(), cv: cell.CV()}
	add := func(x float64) float64 {
		power := exactPower(cell, x*t.rate)
		t.samples = append(t.samples, sample{omega: x * t.rate, power: power})
		return power
	}
	before := add(0)
	for x := 0.7 / max(1, t.cv*t.cv); len(t.samples) < maxSamples; {
		power := add(x)
		if x > lastPole && min(power, before) > 1-plateauGap {
			break
		}
		step := 0.5 * x
		if x > 3 && x < lastPole {
			step = min(0.25*x, max(rippleStep, t.cv*t.cv*x*x/8))
		} else if t.cv*x < 3 && x > 3 && x < lastRipple {
			step = rippleStep
		}
		x, before = x+step, power
	}
	t.weigh()
	return t
}

// between returns the spectrum halfway between the samples, where no fit has seen it.
func (t *target) between(cell renewal) []sample {
	samples := make([]sample, len(t.samples)-1)
	for i := range samples {
		omega := (t.samples[i].omega + t.samples[i+1].omega) / 2
		samples[i] = sample{omega: omega, power: exactPower(cell, omega)}
	}
	return samples
}

// weigh favours the frequencies below the rate, where a network amplifies errors most.
func (t *target) weigh() {
	for i := range t.samples {
		s := &t.samples[i]
		x := s.omega / t.rate
		s.weight = (1 + 4/(1+x*x/16)) / 40
	}
	t.samples[0].weight *= 10
}

// depth returns the spectrum's largest departure from white.
func (t *target) depth() (depth float64) {
	for _, s := range t.samples {
		depth = max(depth, 1-s.power)
	}
	return depth + plateauGap
}

// bandwidth returns the width, in 1/s, of the spectrum's departure from white.
func (t *target) bandwidth() float64 {
	var area float64
	for i, s := range t.samples[1:] {
		before := t.samples[i]
		area += (s.omega - before.omega) * (2 - s.power - before.power) / 2
	}
	return area / t.depth()
}

// worstError returns the largest relative error of c at the samples.
func worstError(c *cascade, samples []sample) (worst float64) {
	for _, s := range samples {
		worst = max(worst, math.Abs(c.power(s.omega)/s.power-1))
	}
	return worst
}
