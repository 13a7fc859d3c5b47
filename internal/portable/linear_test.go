package portable

import (
	"math"
	"testing"
)

func wantCounting(t *testing.T, x []float64) {
	t.Helper()
	for i := range x {
		if !(math.Abs(x[i]-float64(i+1)) < 1e-12) {
			t.Fatalf("the solution is %v, want 1, 2, 3, …", x)
		}
	}
}

func TestSolveWithPivoting(t *testing.T) {
	x := []float64{7, 5, 16, 3}
	Factorise([][]float64{{0, 2, 1, 0}, {1, 0, 0, 1}, {3, 1, 1, 2}, {1, 5, 0, -2}}).Solve(x)
	wantCounting(t, x)
}

func TestSolveCholesky(t *testing.T) {
	x := []float64{3, 13, 20}
	SolveCholesky([][]float64{{4}, {1, 3}, {-1, 2, 17.0 / 3}}, x)
	wantCounting(t, x)
}
