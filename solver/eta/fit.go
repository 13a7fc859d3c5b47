package eta

import "math"

// fitTolerance is the relative error of the spectrum at which the order stops rising: 0.04 dB, far
// less than a run can resolve. The penalties and initial poles in this file are empirical, and
// TestFitIsWithinThreePercentOnAndOffTheAnchor checks them for every kind of neuron.
const fitTolerance = 0.01

// fit returns the cascade of the lowest order that is within the tolerance, or else of the highest.
//
// Neighbouring nodes are interpolated, so their coefficients must be alike even where their orders
// differ. Every order is therefore cut from one fit of all sections, and only polished afterwards.
func fit(exact *exactSpectrum) cascade {
	full := fitSections(exact, maxSections)
	o := objective{samples: exact.samples, prior: full, polePenalty: polePenalty(exact), gainPenalty: forAllSections(1e-4)}
	for used := 1; ; used++ {
		c := o.minimise(full.truncated(used), 0.01)
		if used == maxSections || worstError(&c, exact.samples) <= fitTolerance {
			return c
		}
	}
}

// fitSections fits the gains of the first used sections with their poles fixed, and then the poles too. Later
// sections pay more for their gains, so that the first ones do most of the work.
func fitSections(exact *exactSpectrum, used int) cascade {
	const pinned = 1e6 // a penalty under which no pole moves
	_, width := exact.trough()
	start := initialPoles(exact.rate, exact.cv, width).truncated(used)
	o := objective{samples: exact.samples, prior: start, polePenalty: pinned, gainPenalty: [maxSections]float64{0, 1e-4, 1e-3, 1e-2, 0.1, 1}}
	c := o.minimise(start, 0.02)
	o.polePenalty = polePenalty(exact)
	return o.minimise(c, 1e-3)
}

// polePenalty keeps the poles near their initial values, which vary smoothly from node to node. It
// grows like the errors that pull them away: with the depth of the trough, and steeply below a CV of
// 0.05, where there are more ripples than sections.
func polePenalty(exact *exactSpectrum) float64 {
	depth, _ := exact.trough()
	regularity := 0.05 / exact.cv
	return 4e-5 * (depth*depth + regularity*regularity*regularity)
}

// initialPoles returns a cascade without output whose poles suit the firing. For perfectly regular
// firing the exact spectrum has poles at s/rate = −2.1 ± 7.5i, −2.7 ± 13.9i, …, which jitter damps.
// They go to the first section and to those from the third on, while the second spans the trough. For
// irregular firing, the trough's width takes over from the rate as the unit of frequency. The other
// numbers give low orders and smooth interpolation at CVs from 0.06 to 2.
func initialPoles(rate, cv, troughWidth float64) cascade {
	cvSquared := cv * cv
	irregularity := cvSquared / (cvSquared + 0.075)
	unit := rate + irregularity*irregularity*max(0, troughWidth/9-rate)
	ripple := func(x, damping, growth float64) section {
		return section{Freq: unit * x, Damping: unit * (damping + growth*x*cvSquared*x/(2.5+cvSquared*x))}
	}
	c := cascade{used: maxSections}
	c.sections[0] = ripple(7.7, 4.1, 1.3)
	c.sections[1] = section{Freq: unit * math.Sqrt(35+20*troughWidth/unit), Damping: 2.25*troughWidth + 10*irregularity*unit}
	shift := 6 * cvSquared / (cvSquared + 0.02)
	for k := range maxSections - 2 {
		x := float64(k)
		c.sections[k+2] = ripple(14.2+4.3*x+shift*(1+0.3*x), 4+x, 0.5)
	}
	return c
}

// prewarp returns the cascade that has the spectrum of c when it is stepped by the implicit midpoint
// rule, in steps of the given seconds. That rule is the bilinear transform: it responds at ω as the
// continuous filter does at (2/step) tan(ω step/2), which would displace the ripples of fast, regular
// firing. TestStepsKeepTheContinuousSpectrum checks the constants.
func (c cascade) prewarp(step float64) cascade {
	const count, negligible = 48, 1e-3
	if c.used == 0 {
		return c
	}
	slowest, fastest := math.Inf(1), 0.0
	for _, s := range c.sections[:c.used] {
		slowest, fastest = min(slowest, s.Freq, s.Freq*s.Freq/s.Damping), max(fastest, s.Freq)
	}
	// The stepped filter always has a gain of 1 at the Nyquist frequency, so the samples end below it.
	top := min(0.6*math.Pi/step, 3*fastest)
	samples := []sample{{power: c.power(0), weight: 1}}
	for omega := min(slowest, top) / 4; omega < top && len(samples) < 2*count; omega += min(omega/2, top/count) {
		sin, cos := math.Sincos(omega * step / 2)
		samples = append(samples, sample{omega: 2 / step * sin / cos, power: c.power(omega), weight: 1.0 / count})
	}
	if worstError(&c, samples) < negligible {
		return c
	}
	o := objective{samples: samples, prior: c, polePenalty: 1e-4, gainPenalty: forAllSections(1e-3)}
	return o.minimise(c, 0.01)
}

func forAllSections(x float64) [maxSections]float64 { return [...]float64{x, x, x, x, x, x} }
