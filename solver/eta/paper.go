package eta

import "math"

// paperGain is B₁₁ of Eq. 11 without its factor √(ν/N), in 1/s.
const paperGain = 1.0

// matchPaper solves Eq. 11, whose transfer function is
//
//	(s² + (damping + B₁₁) s + gain · freq²) / (s² + damping · s + freq²),
//
// for the exact power at ω = 0, πν and 2πν. The first fixes gain, the second gives damping for any
// freq, and the third is searched for. Of several solutions, the one nearest to the exact spectrum
// wins. A second branch, with a negative gain, is left out: it misses the spectrum by far more.
func matchPaper(cell renewal, exact *target) cascade {
	at := func(omega float64) sample { return sample{omega: omega, power: exactPower(cell, omega)} }
	half, whole := at(math.Pi*exact.rate), at(2*math.Pi*exact.rate)
	guess := exact.firstGuess().truncated(1)
	best, bestError := guess, math.Inf(1)
	var stages []section
	if cell.CV() >= lowestCV {
		stages = paperStages(math.Sqrt(at(0).power), half, whole)
	}
	for _, stage := range stages {
		c := guess
		c.stages[0] = stage
		if miss := worstError(&c, exact.samples); miss < bestError && worstError(&c, []sample{half, whole}) < 1e-9 {
			best, bestError = c, miss
		}
	}
	if math.IsInf(bestError, 1) {
		best = fitPoles(exact, guess)
		best.fallback = true
	}
	return best
}

// paperStages returns the stable solutions with the given gain at zero frequency.
func paperStages(gain float64, half, whole sample) (stages []section) {
	// dampingFor returns the damping that meets one condition, or zero if no positive one does.
	dampingFor := func(freq float64, s sample) float64 {
		ratio := freq * freq / s.omega
		above, below := gain*ratio-s.omega, ratio-s.omega
		excess := max(0, s.power*below*below-above*above-paperGain*paperGain)
		return excess / (paperGain + math.Sqrt(paperGain*paperGain+(1-s.power)*excess))
	}
	ahead := func(freq float64) bool { return dampingFor(freq, half) > dampingFor(freq, whole) }
	const span, ratio = 1e3, 1.02
	low := half.omega / span
	for before := ahead(low); low < half.omega*span; low *= ratio {
		if ahead(low*ratio) == before {
			continue
		}
		before = !before
		freq := bisect(low, low*ratio, 52, func(x float64) bool { return ahead(x) == before })
		if damping := dampingFor(freq, whole); damping > 1e-6*freq {
			stages = append(stages, section{damping: damping, freq: freq, band: paperGain / damping, low: gain - 1})
		}
	}
	return stages
}
