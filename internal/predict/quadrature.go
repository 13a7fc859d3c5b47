package predict

import (
	"context"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/mesosweep/mesosweep/solver/model"
)

// covariances holds the lower triangle of a symmetric matrix for each of some signals.
type covariances struct {
	signals, size int
	values        []float64
}

func newCovariances(signals, size int) covariances {
	return covariances{signals, size, make([]float64, signals*size*(size+1)/2)}
}

// row returns the elements of a row up to the diagonal.
func (c covariances) row(signal, j int) []float64 {
	return c.values[(signal*c.size*(c.size+1)+j*(j+1))/2:][:j+1]
}

func (c covariances) correlations(signal int) [][]float64 {
	matrix, deviations := make([][]float64, c.size), make([]float64, c.size)
	for j := range matrix {
		row := c.row(signal, j)
		matrix[j], deviations[j] = make([]float64, c.size), math.Sqrt(row[j])
		for i, covariance := range row {
			matrix[j][i] = min(max(covariance/deviations[i]/deviations[j], -1), 1)
			matrix[i][j] = matrix[j][i]
		}
		matrix[j][j] = deviations[j] / deviations[j] // exactly 1, or NaN
	}
	return matrix
}

// quadrature integrates two-sided cross-spectra by the adaptive rule of Simpson, in a variable that goes with
// the logarithm of the frequency. Gonum's rules are fixed and scalar, whereas the peak of a slow mode or of a rhythm
// can be of any width. Its flanks are always wide, so they lead the halving to it.
type quadrature struct {
	ctx         context.Context
	spectra     func(freq float64, into covariances)
	sums        covariances
	evaluations int
}

const (
	lowFrequency   = 0.03 // Hz, below which the variable goes with the frequency itself
	maxEvaluations = 20_000
)

// integrate adds the integral from −highest to highest Hz to the sums, to about 1e-4 of a correlation.
func integrate(ctx context.Context, sums covariances, highest float64, spectra func(freq float64, into covariances)) error {
	const width = 1.4 // of the first panels: two octaves
	q := quadrature{ctx: ctx, spectra: spectra, sums: sums}
	end := math.Asinh(highest / lowFrequency)
	panels := math.Ceil(end / width)
	low := q.at(0)
	for i := 1.0; i <= panels; i++ {
		high := q.at(end * i / panels)
		q.add(low, q.at((low.u+high.u)/2), high, 0)
		low = high
	}
	if ctx.Err() == nil && (q.evaluations >= maxEvaluations || !finite(floats.Sum(sums.values))) {
		return fmt.Errorf("the correlations are %w: the linear spectra are too sharp to be integrated; simulate the network", model.ErrUnsupported)
	}
	return ctx.Err()
}

type integrand struct {
	covariances
	u float64
}

func (q *quadrature) at(u float64) integrand {
	f := integrand{newCovariances(q.sums.signals, q.sums.size), u}
	if q.evaluations++; q.ctx.Err() == nil {
		q.spectra(lowFrequency*math.Sinh(u), f.covariances)
	}
	floats.Scale(2*lowFrequency*math.Cosh(u), f.values)
	return f
}

// add does one panel. Panels come in rising order, so that the sums already tell the size of the variances.
// The estimate of the error holds only if halving has cut it to about a thirtieth of the wider panel's. If it has
// fallen further, that may be by chance. If it has fallen far less, one end dominates, and the error is 15 times as large.
func (q *quadrature) add(low, middle, high integrand, widerError float64) {
	const tolerance = 1e-4
	points := [5]integrand{low, q.at((low.u + middle.u) / 2), middle, q.at((middle.u + high.u) / 2), high}
	width := high.u - low.u
	estimate := q.errorOf(points, width)
	bound := max(estimate, widerError/32)
	if estimate > widerError/4 {
		bound *= 15
	}
	if bound > tolerance && q.evaluations < maxEvaluations && q.ctx.Err() == nil {
		q.add(low, points[1], middle, estimate)
		q.add(middle, points[3], high, estimate)
		return
	}
	for k, weight := range booleWeights {
		floats.AddScaled(q.sums.values, weight*width, points[k].values)
	}
}

// Boole's rule is Simpson's on the two halves, less the estimate of its error.
var (
	booleWeights = [5]float64{7.0 / 90, 32.0 / 90, 12.0 / 90, 32.0 / 90, 7.0 / 90}
	errorWeights = [5]float64{1.0 / 180, -4.0 / 180, 6.0 / 180, -4.0 / 180, 1.0 / 180}
)

// errorOf returns the largest error that a panel adds to a correlation.
func (q *quadrature) errorOf(points [5]integrand, width float64) (largest float64) {
	deviations := make([]float64, q.sums.size)
	for signal := range q.sums.signals {
		for j := range deviations {
			var rows [5][]float64
			for k := range rows {
				rows[k] = points[k].row(signal, j)
			}
			apply := func(weights *[5]float64, i int) (sum float64) {
				for k, weight := range weights {
					sum += weight * rows[k][i]
				}
				return width * sum
			}
			deviations[j] = math.Sqrt(math.Abs(q.sums.row(signal, j)[j] + apply(&booleWeights, j)))
			for i := range j + 1 {
				largest = max(largest, math.Abs(apply(&errorWeights, i))/(deviations[i]*deviations[j]+1e-300))
			}
		}
	}
	return largest
}
