package theory

import (
	"cmp"
	"math"
	"slices"
	"sort"
)

// sampler fills in some smooth functions at x, and the sizes against which their errors count.
type sampler func(x float64, values []complex128, sizes []float64)

// knots is the number of Chebyshev points on which a stretch is interpolated.
const knots = 21

type tabulator struct {
	xs     []float64
	sample sampler
	out    [][]complex128 // [function][x]
	values [knots][]complex128
	sizes  [knots][]float64
}

// tabulate returns [function][x]. It samples at the xs themselves only where that is cheaper than
// interpolating.
func tabulate(xs []float64, functions int, sample sampler) [][]complex128 {
	t := tabulator{xs: xs, sample: sample, out: make([][]complex128, functions)}
	for i := range t.out {
		t.out[i] = make([]complex128, len(xs))
	}
	for k := range knots {
		t.values[k], t.sizes[k] = make([]complex128, functions), make([]float64, functions)
	}
	order := make([]int, len(xs))
	for i := range order {
		order[i] = i
	}
	slices.SortFunc(order, func(a, b int) int { return cmp.Compare(xs[a], xs[b]) })
	t.fill(order)
	return t.out
}

// fill does the xs with the given indices, which are sorted by x.
func (t *tabulator) fill(indices []int) {
	if len(indices) <= 2*knots {
		for _, i := range indices {
			t.sample(t.xs[i], t.values[0], t.sizes[0])
			for f, value := range t.values[0] {
				t.out[f][i] = value
			}
		}
		return
	}
	low, high := t.xs[indices[0]], t.xs[indices[len(indices)-1]]
	cut := len(indices) / 2
	if low >= 0 && high > 3*low && len(indices) > 8*knots {
		// Spectra have their detail at low frequencies: a stretch this wide is not worth a try.
		cut = max(1, sort.Search(len(indices), func(k int) bool { return t.xs[indices[k]] > high/2.5 }))
	} else if t.interpolate(indices, low, high) {
		return
	}
	t.fill(indices[:cut])
	t.fill(indices[cut:])
}

// interpolate tries one polynomial, in barycentric form, and reports whether it was accurate enough.
func (t *tabulator) interpolate(indices []int, low, high float64) bool {
	var nodes, weights [knots]float64
	for k := range knots {
		nodes[k] = low + (high-low)*(1-math.Cos(math.Pi*float64(k)/(knots-1)))/2
		weights[k] = float64(1 - k%2*2)
		t.sample(nodes[k], t.values[k], t.sizes[k])
	}
	weights[0], weights[knots-1] = weights[0]/2, weights[knots-1]/2
	if !t.converged(weights) {
		return false
	}
	for _, i := range indices {
		var shares [knots]float64
		var total float64
		for k, node := range nodes {
			if t.xs[i] == node {
				shares, total = [knots]float64{}, 1
				shares[k] = 1
				break
			}
			shares[k] = weights[k] / (t.xs[i] - node)
			total += shares[k]
		}
		for f, out := range t.out {
			var sum complex128
			for k, share := range &shares {
				sum += scale(share, t.values[k][f])
			}
			out[i] = scale(1/total, sum)
		}
	}
	return true
}

// converged reports whether the three highest Chebyshev coefficients of every function are negligible.
func (t *tabulator) converged(weights [knots]float64) bool {
	const tolerance = 3e-7
	for below := range 3 {
		var row [knots]float64
		for k := range row {
			row[k] = weights[k] * math.Cos(math.Pi*float64(below*k)/(knots-1)) * 2 / (knots - 1)
		}
		for f := range t.out {
			var coefficient complex128
			smallest := math.Inf(1)
			for k := range knots {
				coefficient += scale(row[k], t.values[k][f])
				smallest = min(smallest, t.sizes[k][f])
			}
			if resolved := magnitude(coefficient) <= tolerance*smallest+1e-300; !resolved {
				return false
			}
		}
	}
	return true
}
