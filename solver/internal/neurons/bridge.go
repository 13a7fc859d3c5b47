package neurons

import "math"

// Between two known potentials, a noisy path is a Brownian bridge. The threshold is 0.

// crosses draws whether a Brownian bridge with the given variance reaches the threshold, which it
// does with the probability exp(−2 · from · to / variance) (Giraudo and Sacerdote 1999).
func (s *Stepper) crosses(from, to, variance float64) bool {
	return to >= 0 || 2*from*to < crossingCutoff*variance && 2*from*to < s.variates.Exponential()*variance
}

// crossingTime draws the share of its time after which a bridge first reaches the threshold, given
// that it does. The odds t/(1 − t) are inverse Gaussian, drawn as by Michael, Schucany and Haas (1976).
func (s *Stepper) crossingTime(from, to, variance float64) float64 {
	if from >= 0 {
		return 0
	}
	a, b := -from, math.Abs(to)
	if variance == 0 {
		return a / (a + b)
	}
	z := s.variates.Normal()
	q := z * z * variance / (2 * a)
	root := b + q + math.Sqrt(q*(q+2*b))
	if s.block.Random.Uniform()*(root+b) <= root {
		return a / (a + root)
	}
	return a * root / (a*root + b*b)
}

// reflect returns where a bridge ends if the floor pushes it up by as much as it would have sunk below.
// The bridge's minimum is drawn by inverting its distribution (Asmussen, Glynn and Pitman 1995).
func (s *Stepper) reflect(from, to, variance, floor float64) float64 {
	if 2*(from-floor)*(to-floor) > crossingCutoff*variance {
		return to
	}
	lowest := (from + to - math.Sqrt((to-from)*(to-from)+2*variance*s.variates.Exponential())) / 2
	return max(to+max(floor-lowest, 0), floor)
}
