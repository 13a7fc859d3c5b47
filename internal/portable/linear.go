package portable

import (
	"math"
	"slices"
)

// LU is a square matrix as the product of two triangular ones, with partial pivoting.
type LU struct {
	rows   [][]float64
	pivots []int
}

// Factorise overwrites the rows of a matrix with its factors. A singular matrix gives solutions that are not finite.
func Factorise(rows [][]float64) *LU {
	f := &LU{rows, make([]int, len(rows))}
	for k := range rows {
		pivot := k
		for i := k; i < len(rows); i++ {
			if math.Abs(rows[i][k]) > math.Abs(rows[pivot][k]) {
				pivot = i
			}
		}
		f.pivots[k], rows[k], rows[pivot] = pivot, rows[pivot], rows[k]
		for _, row := range rows[k+1:] {
			if row[k] == 0 {
				continue
			}
			row[k] /= rows[k][k]
			for j := k + 1; j < len(row); j++ {
				row[j] -= row[k] * rows[k][j]
			}
		}
	}
	return f
}

// IsNegative reports whether the matrix's determinant is.
func (f *LU) IsNegative() (negative bool) {
	for k, row := range f.rows {
		negative = negative != (row[k] < 0) != (f.pivots[k] != k)
	}
	return negative
}

// Solve overwrites the right-hand side with the solution.
func (f *LU) Solve(x []float64) {
	for k, pivot := range f.pivots {
		x[k], x[pivot] = x[pivot], x[k]
		for j, factor := range f.rows[k][:k] {
			x[k] -= factor * x[j]
		}
	}
	for k, row := range slices.Backward(f.rows) {
		for j := k + 1; j < len(x); j++ {
			x[k] -= row[j] * x[j]
		}
		x[k] /= row[k]
	}
}

// SolveCholesky overwrites x with the solution of a positive definite system. It reads only the lower
// triangle of the rows, and overwrites that too.
func SolveCholesky(rows [][]float64, x []float64) {
	for i, row := range rows {
		for j, other := range rows[:i] {
			sum := row[j]
			for k := range j {
				sum -= row[k] * other[k]
			}
			row[j] = sum / other[j]
			row[i] -= row[j] * row[j]
			x[i] -= row[j] * x[j]
		}
		row[i] = math.Sqrt(row[i])
		x[i] /= row[i]
	}
	for i, row := range slices.Backward(rows) {
		for j := i + 1; j < len(rows); j++ {
			x[i] -= rows[j][i] * x[j]
		}
		x[i] /= row[i]
	}
}

// Dot returns the sum of the products of two slices' elements.
func Dot(a, b []float64) (sum float64) {
	for i, x := range a {
		sum += x * b[i]
	}
	return sum
}

// MeanVariance returns the mean of the values, and their mean squared distance from it.
func MeanVariance(values []float64) (mean, variance float64) {
	for _, v := range values {
		mean += v / float64(len(values))
	}
	for _, v := range values {
		variance += (v - mean) * (v - mean) / float64(len(values))
	}
	return mean, variance
}
