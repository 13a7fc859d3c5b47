package sfp

import (
	"math"
	"slices"
)

// factors is an LU decomposition with partial pivoting. Gonum's runs through assembly
// whose bits depend on the processor.
type factors struct {
	rows   [][]float64
	pivots []int
}

func factorise(rows [][]float64) *factors {
	f := &factors{rows, make([]int, len(rows))}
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

// solve overwrites the right-hand side with the solution.
func (f *factors) solve(x []float64) {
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
