package closure

import (
	"math"
	"slices"

	"github.com/mesosweep/mesosweep/internal/portable"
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

// regression is the least-squares problem of one target, with a standard normal prior on each
// coefficient. Its columns are the direct term, if there is one, and then a cosine and a sine for each candidate.
type regression struct {
	columns [][]float64
	values  []float64
	fixed   int       // the columns that every fit uses
	dots    []float64 // those that are known, by pair of columns; see dot
}

func newRegression(t target, candidates []model.Mode, bands []band) *regression {
	weighted := func(value func(band int) complex128) []float64 {
		column := make([]float64, 0, 2*len(bands))
		for i := range bands {
			z, deviation := value(i), math.Sqrt(t.variance[i]/2)
			column = append(column, real(z)/deviation, imag(z)/deviation)
		}
		return column
	}
	r := &regression{values: weighted(func(i int) complex128 { return t.mean[i] })}
	if t.direct {
		r.fixed, r.columns = 1, append(r.columns, weighted(func(i int) complex128 { return t.scale[i] }))
	}
	for _, candidate := range candidates {
		for _, mode := range []model.Mode{scaled(candidate, 1, 0), scaled(candidate, 0, 1)} {
			filter := model.Filter{Modes: []model.Mode{mode}}
			r.columns = append(r.columns, weighted(func(i int) complex128 { return t.scale[i] * filter.Transform(bands[i].s()) }))
		}
	}
	r.dots = make([]float64, len(r.columns)*(len(r.columns)+1))
	return r
}

// scaled gives a mode its coefficients, in units that make its largest gain about 1.
func scaled(m model.Mode, cos, sin float64) model.Mode {
	m.Cos, m.Sin = cos*m.Decay, sin*m.Decay
	return m
}

// dot returns the product of two columns, where column −1 stands for the values.
func (r *regression) dot(i, j int) float64 {
	product := &r.dots[(j+1)*len(r.columns)+i]
	if *product == 0 {
		other := r.values
		if j >= 0 {
			other = r.columns[j]
		}
		*product = portable.Dot(r.columns[i], other)
	}
	return *product
}

// solve fits the direct term and the chosen candidates. It returns their coefficients, and by how
// much they lower the sum of squares.
func (r *regression) solve(chosen []int) (coefficients []float64, explained float64) {
	used := make([]int, 0, 1+2*maxModes)
	for i := range r.fixed {
		used = append(used, i)
	}
	for _, candidate := range chosen {
		used = append(used, r.fixed+2*candidate, r.fixed+2*candidate+1)
	}
	const most = 1 + 2*maxModes
	var cells [most][most]float64
	gram, right := make([][]float64, len(used), most), make([]float64, len(used), most)
	for a, i := range used {
		right[a], gram[a] = r.dot(i, -1), cells[a][:]
		for b, j := range used[:a+1] {
			gram[a][b] = r.dot(i, j)
		}
		gram[a][a]++ // the prior
	}
	coefficients = slices.Clone(right)
	portable.SolveCholesky(gram, coefficients)
	return coefficients, portable.Dot(coefficients, right)
}

// fitModes fits several targets with one set of modes.
func fitModes(targets []target, bands []band) []model.Filter {
	candidates := candidateModes(bands)
	regressions := make([]*regression, len(targets))
	for i, t := range targets {
		regressions[i] = newRegression(t, candidates, bands)
	}
	chosen := chooseModes(regressions, len(candidates))
	fits := make([]model.Filter, len(targets))
	for i, r := range regressions {
		coefficients, _ := r.solve(chosen)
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
	explained := func(chosen []int) (sum float64) {
		for _, r := range regressions {
			_, part := r.solve(chosen)
			sum += part
		}
		return sum
	}
	// extend adds the candidate that explains most.
	extend := func(chosen []int) (best []int, most float64) {
		for candidate := range candidates {
			trial := append(slices.Clip(chosen), candidate)
			if sum := explained(trial); best == nil || sum > most {
				best, most = trial, sum
			}
		}
		return best, most
	}
	// The best of some hundred candidates rarely explains more than this of pure noise.
	threshold := 16 + 4*float64(len(regressions))
	var chosen []int
	for len(chosen) < maxModes {
		extended, sum := extend(chosen)
		if sum-explained(chosen) < threshold {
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
