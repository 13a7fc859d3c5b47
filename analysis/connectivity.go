package analysis

import "math"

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
