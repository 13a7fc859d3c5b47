package theory

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"
)

// knot holds the functions that are tabulated at one of the xs.
type knot struct {
	place  int // among the xs in rising order
	x      float64
	values []complex128
	sizes  []float64
	// settled is true once the stretch up to the next knot needs no further one.
	settled bool
}

// tabulateRoughly is tabulate for samples that are dear. It halves the stretches between its knots until a
// cubic predicts their middles, and then includes those middles, which leaves about a tenth of that error.
func tabulateRoughly(xs []float64, functions int, sample sampler) [][]complex128 {
	const (
		tolerance = 5e-3
		few       = 64  // so many are all sampled
		widest    = 2.5 // the ratio of the ends of a stretch; spectra have their detail at low frequencies
	)
	sorted := slices.Compact(slices.Sorted(slices.Values(xs)))
	at := func(place int) knot {
		k := knot{place: place, x: sorted[place], values: make([]complex128, functions), sizes: make([]float64, functions)}
		sample(k.x, k.values, k.sizes)
		return k
	}
	var knots []knot
	for place := range sorted {
		if len(sorted) <= few || place == 0 || place == len(sorted)-1 || sorted[place+1] > widest*knots[len(knots)-1].x {
			knots = append(knots, at(place))
		}
	}
	guess := make([]complex128, functions)
	for refined := true; refined; {
		refined = false
		for i := 0; i < len(knots)-1; i++ {
			if knots[i].settled || knots[i+1].place == knots[i].place+1 {
				continue
			}
			middle := at((knots[i].place + knots[i+1].place) / 2)
			cubicAt(knots, i, middle.x, guess)
			middle.settled = true
			for f, value := range middle.values { // NaN settles too, since no further knot can mend it
				middle.settled = middle.settled && !(cmplx.Abs(value-guess[f]) > tolerance*math.Abs(middle.sizes[f]))
			}
			knots[i].settled, refined = middle.settled, true
			i++
			knots = slices.Insert(knots, i, middle)
		}
	}
	out := make([][]complex128, functions)
	for f := range out {
		out[f] = make([]complex128, len(xs))
	}
	for j, x := range xs {
		i, _ := slices.BinarySearchFunc(knots, x, func(k knot, x float64) int { return cmp.Compare(k.x, x) })
		cubicAt(knots, i-1, x, guess)
		for f, value := range guess {
			out[f][j] = value
		}
	}
	return out
}

// cubicAt interpolates between knot i and the next, through them and their neighbours.
func cubicAt(knots []knot, i int, x float64, values []complex128) {
	first := max(min(i-1, len(knots)-4), 0)
	near := knots[first:min(first+4, len(knots))]
	clear(values)
	for _, k := range near {
		weight := 1.0
		for _, other := range near {
			if other.place != k.place {
				weight *= (x - other.x) / (k.x - other.x)
			}
		}
		for f, value := range k.values {
			values[f] += scale(weight, value)
		}
	}
}
