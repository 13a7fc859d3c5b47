package analysis

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Pairs lists the entries above the diagonal of a square matrix, row by row.
func Pairs(matrix [][]float64) []float64 {
	pairs := make([]float64, 0, len(matrix)*(len(matrix)-1)/2)
	for i, row := range matrix {
		pairs = append(pairs, row[i+1:]...)
	}
	return pairs
}

// CorrelateFC returns Pearson's correlation between two matrices of functional connectivity, over their pairs
// of regions. It leaves out a pair that is NaN in either. It is NaN if fewer than three pairs are left, or if
// all are equal in one matrix.
func CorrelateFC(a, b [][]float64) float64 { return correlate(Pairs(a), Pairs(b)) }

func correlate(a, b []float64) float64 {
	var meanA, meanB runningMean
	var product float64
	for i := range min(len(a), len(b)) {
		if !math.IsNaN(a[i]) && !math.IsNaN(b[i]) {
			before := a[i] - meanA.mean
			meanA.add(a[i])
			meanB.add(b[i])
			product += before * (b[i] - meanB.mean)
		}
	}
	// In a symmetric network, theory's correlations differ only by their rounding errors.
	const rounding = 1e-9
	varies := func(m runningMean) bool { return m.squares > m.count*square(rounding*m.mean) }
	if meanA.count < 3 || !varies(meanA) || !varies(meanB) {
		return math.NaN()
	}
	return max(-1, min(product/math.Sqrt(meanA.squares*meanB.squares), 1))
}

// FCD returns the dynamics of functional connectivity (Hansen et al. 2015): CorrelateFC for every two windows of
// the regions' signals. The windows have the given length, and begin every step samples. A region is left out if in
// some window it holds a NaN, or has a standard deviation of at most the floor. Without three regions, FCD is nil.
func FCD(ctx context.Context, signals [][]float64, length, step int, floor float64) ([][]float64, error) {
	var regions []windowedSignal
	for _, signal := range signals {
		if w, varies := newWindowedSignal(signal, length, step, floor); varies {
			regions = append(regions, w)
		}
	}
	if len(regions) < 3 {
		return nil, nil
	}
	// Each window is a trace whose samples are the pairs, so no window's matrix is ever held whole.
	pairs := make([][]float64, len(regions[0].means))
	covariance := NewCovariance(len(pairs))
	for i, a := range regions {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		for w := range pairs {
			pairs[w] = pairs[w][:0]
			for _, b := range regions[:i] {
				product := floats.Dot(a.signal[w*step:][:length], b.signal[w*step:][:length]) - float64(length)*a.means[w]*b.means[w]
				pairs[w] = append(pairs[w], product*a.scales[w]*b.scales[w])
			}
		}
		covariance.Write(pairs)
	}
	covariance.End()
	const equalPairs = 1e-9 // as in a network that is synchronous throughout
	return covariance.Correlations(equalPairs), nil
}

// windowedSignal is a signal about its mean, with what normalises it in each window.
type windowedSignal struct{ signal, means, scales []float64 }

func newWindowedSignal(signal []float64, length, step int, floor float64) (w windowedSignal, varies bool) {
	w.signal = slices.Clone(signal)
	floats.AddConst(-mean(signal), w.signal)
	for from := 0; from+length <= len(signal); from += step {
		var window runningMean
		for _, x := range w.signal[from : from+length] {
			window.add(x)
		}
		// Far from the mean of the whole signal, a product of two windows keeps only so many digits.
		const digits = 1e-5
		if !(window.squares > window.count*square(max(floor, digits*math.Abs(window.mean)))) {
			return w, false
		}
		w.means, w.scales = append(w.means, window.mean), append(w.scales, 1/math.Sqrt(window.squares))
	}
	return w, len(w.means) > 0
}
