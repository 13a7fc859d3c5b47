package closure

import (
	"slices"

	"github.com/mesosweep/mesosweep/solver/model"
)

// This file fits filters to measured functions of frequency, by forward selection from a fixed list
// of damped modes (orthogonal least squares: Chen, Billings and Luo 1989). Every candidate is stable,
// so every fit is, and a mode that the measurement's noise could explain is never taken.

// maxModes bounds the cost of the SFP's step.
const maxModes = 8

// candidateModes returns plain exponentials and resonances over the range of the bands.
func candidateModes(bands []band) []model.Mode {
	low, high := imag(bands[0].s()), imag(bands[len(bands)-1].s())
	var modes []model.Mode
	for decay := 2 * low; decay < 2*high; decay *= 1.3 {
		modes = append(modes, model.Mode{Decay: decay})
	}
	for _, damping := range []float64{0.04, 0.08, 0.16, 0.32, 0.64, 1.28} {
		// Neighbours overlap within half their width, and none is narrower than the bands or
		// lies so high that nothing was measured beyond it.
		for angular := low / damping; angular*(1+2*damping) < high; angular *= 1 + min(damping, 0.5)/2 {
			modes = append(modes, model.Mode{Decay: damping * angular, Angular: angular})
		}
	}
	return modes
}

// target is a function to be fitted as a filter times scale, in each band. Scale is sized so that a
// gain of 1 is a large but credible correction.
type target struct {
	estimate
	scale  []complex128
	direct bool // whether the filter may have a direct term
}

// misfit returns the sum of squares that a filter leaves, in units of the noise.
func (t target) misfit(f model.Filter, bands []band) (sum float64) {
	for i, b := range bands {
		sum += squaredAbs(t.mean[i]-t.scale[i]*f.Transform(b.s())) / t.variance[i]
	}
	return sum
}

// scaled gives a mode its coefficients, in units that make its largest gain about 1.
func scaled(m model.Mode, cos, sin float64) model.Mode {
	m.Cos, m.Sin = cos*m.Decay, sin*m.Decay
	return m
}

// fitModes fits several targets with one set of modes.
func fitModes(targets []target, bands []band) []model.Filter {
	candidates := candidateModes(bands)
	regressions, shapes := make([]*regression, len(targets)), shapesOf(candidates, bands)
	for i, t := range targets {
		regressions[i] = newRegression(t, shapes)
	}
	chosen := chooseModes(regressions, len(candidates))
	fits := make([]model.Filter, len(targets))
	for i, r := range regressions {
		coefficients := r.fit(chosen).coefficients()
		if r.fixed > 0 {
			fits[i].Direct = coefficients[0]
		}
		for k, candidate := range chosen {
			pair := coefficients[r.fixed+2*k:]
			fits[i].Modes = append(fits[i].Modes, scaled(candidates[candidate], pair[0], pair[1]))
		}
	}
	return fits
}

// chooseModes returns the indices of the candidates that are worth their cost.
func chooseModes(regressions []*regression, candidates int) []int {
	// extend adds the candidate that explains most, and returns by how much that lowers the sum of squares.
	extend := func(chosen []int) (extended []int, gain float64) {
		gains := make([]float64, candidates)
		for _, r := range regressions {
			fit := r.fit(chosen)
			for candidate := range gains {
				gains[candidate] += fit.gain(candidate)
			}
		}
		gain = slices.Max(gains)
		return append(slices.Clip(chosen), max(slices.Index(gains, gain), 0)), gain
	}
	// The best of some hundred candidates rarely explains more than this of pure noise.
	threshold := 16 + 4*float64(len(regressions))
	var chosen []int
	for len(chosen) < maxModes {
		extended, gain := extend(chosen)
		if gain < threshold {
			break
		}
		chosen = extended
	}
	// An early mode was a compromise between features that later ones have taken over.
	for range len(chosen) {
		chosen, _ = extend(chosen[1:])
	}
	return chosen
}
