package eta

import "math"

// paperB11 is B₁₁ of Eq. 11 without its factor √(ν/N). The paper gives it no unit; here it is 1/s.
const paperB11 = 1.0

// matchPaper solves Eq. 11, whose transfer function is
//
//	(s² + (Damping + B₁₁) s + gain · Freq²) / (s² + Damping · s + Freq²),
//
// for the exact power at ω = 0, πν and 2πν. Of several solutions, the one nearest to the exact spectrum
// wins. Those with a negative gain are left out, since they miss it by far more. If there is no
// solution, one section is fitted instead.
func matchPaper(exact *exactSpectrum) cascade {
	halfRate, fullRate := exact.at(math.Pi*exact.rate), exact.at(2*math.Pi*exact.rate)
	_, width := exact.trough()
	c := initialPoles(exact.rate, exact.cv, width).truncated(1)
	best, bestError := c, math.Inf(1)
	for _, solution := range solvePaper(math.Sqrt(exact.samples[0].power), halfRate, fullRate) {
		c.sections[0] = solution
		if miss := worstError(&c, exact.samples); miss < bestError && worstError(&c, []sample{halfRate, fullRate}) < 1e-9 {
			best, bestError = c, miss
		}
	}
	if math.IsInf(bestError, 1) || exact.cv == minCV {
		best = fitSections(exact, 1)
		best.fallback = true
	}
	return best
}

// solvePaper returns the stable sections with the given gain at zero frequency that pass through both
// samples. Each sample gives a Damping for any Freq, so it scans Freq for places where the two agree.
func solvePaper(gain float64, first, second sample) (solutions []section) {
	// dampingFor solves a quadratic equation. It returns zero if that has no positive root.
	dampingFor := func(freq float64, s sample) float64 {
		ratio := freq * freq / s.omega
		above, below := gain*ratio-s.omega, ratio-s.omega
		excess := max(0, s.power*below*below-above*above-paperB11*paperB11)
		return excess / (paperB11 + math.Sqrt(paperB11*paperB11+(1-s.power)*excess))
	}
	firstIsLarger := func(freq float64) bool { return dampingFor(freq, first) > dampingFor(freq, second) }
	const span, ratio = 1e3, 1.02 // three decades to each side, in steps of 2%
	for low := first.omega / span; low < first.omega*span; low *= ratio {
		after := firstIsLarger(low * ratio)
		if firstIsLarger(low) == after {
			continue
		}
		freq := bisectLog(low, low*ratio, 52, func(x float64) bool { return firstIsLarger(x) == after })
		if damping := dampingFor(freq, second); damping > 1e-6*freq {
			solutions = append(solutions, section{Damping: damping, Freq: freq, Band: paperB11 / damping, Low: gain - 1})
		}
	}
	return solutions
}
