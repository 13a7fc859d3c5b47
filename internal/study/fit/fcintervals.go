package fit

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distuv"
)

// fcUncertainty is how well a measured FC fixes a position.
//
// The errors of a matrix of correlations go together, in a way that follows from the matrix itself (Pearson and
// Filon 1898). Their size depends on the length of the recording, which the matrix does not tell. So it is taken
// from the misfit, and a model that fits badly has wide intervals.
type fcUncertainty struct {
	measured     measuredFC
	correlations func(at position) prediction
	best         tangent // of those correlations
	modelError   float64 // the share by which all of them may be too strong or too weak

	fitted    *mat.Dense
	slopes    [][]float64 // of the fitted correlations, by each coordinate
	byOffset  []float64
	perSample float64 // the reciprocal of the number of independent samples
}

func newFCUncertainty(measured measuredFC, correlations func(position) prediction, best tangent, modelError float64) *fcUncertainty {
	u := &fcUncertainty{measured: measured, correlations: correlations, best: best, modelError: modelError}
	fitted, offset := measured.fitted(best.Prediction), measured.offsetFor(best.Prediction)
	u.fitted = symmetric(fitted, 1)
	for _, slopes := range best.Slopes {
		u.slopes = append(u.slopes, floats.ScaleTo(make([]float64, len(slopes)), 1-offset, slopes))
	}
	var expected float64 // the misfit of a single sample
	for i, c := range fitted {
		u.byOffset, expected = append(u.byOffset, 1-best.Prediction[i]), expected+(1-c*c)*(1-c*c)
	}
	for _, direction := range orthonormal(append(u.slopesBut(-1), u.byOffset)) {
		expected -= u.variance(direction)
	}
	u.perSample = measured.misfit(best.Prediction) / max(expected, tiny)
	return u
}

// symmetric turns the values of pairs into a matrix.
func symmetric(pairs []float64, diagonal float64) *mat.Dense {
	n := int(math.Round((1 + math.Sqrt(float64(1+8*len(pairs)))) / 2))
	m := mat.NewDense(n, n, nil)
	for i := range n {
		m.Set(i, i, diagonal)
		for j := i + 1; j < n; j++ {
			m.Set(i, j, pairs[0])
			m.Set(j, i, pairs[0])
			pairs = pairs[1:]
		}
	}
	return m
}

// variance returns that of a weighted sum of the pairs' correlations, per sample. To first order the sum is
// tr(B S)/2 for the sample covariance S, whose variance is known for normal signals.
func (u *fcUncertainty) variance(weights []float64) float64 {
	b := symmetric(weights, 0)
	for i := range b.RawMatrix().Rows {
		b.Set(i, i, -mat.Dot(b.RowView(i), u.fitted.RowView(i)))
	}
	var product mat.Dense
	product.Mul(b, u.fitted)
	b.MulElem(&product, product.T())
	return max(mat.Sum(b)/2, 0)
}

func (u *fcUncertainty) slopesBut(k int) (others [][]float64) {
	for j, slopes := range u.slopes {
		if j != k {
			others = append(others, slopes)
		}
	}
	return others
}

// orthonormal returns a basis for the vectors.
func orthonormal(vectors [][]float64) (basis [][]float64) {
	for _, v := range vectors {
		if rest := apartFrom(basis, v); floats.Norm(rest, 2) > 1e-3*floats.Norm(v, 2) { // less is the slopes' own error
			floats.Scale(1/floats.Norm(rest, 2), rest)
			basis = append(basis, rest)
		}
	}
	return basis
}

// apartFrom returns the part of a vector that a basis cannot make up for.
func apartFrom(basis [][]float64, v []float64) []float64 {
	rest := slices.Clone(v)
	for _, direction := range basis {
		floats.AddScaled(rest, -floats.Dot(rest, direction), direction)
	}
	return rest
}

// allowance returns by how much the misfit may grow within a coordinate's 95% interval. A free offset takes up
// the error of the mean correlation, which is by far the largest. One that is at its bound does not.
func (u *fcUncertainty) allowance(k int, atBound bool) float64 {
	others := u.slopesBut(k)
	if !atBound {
		others = append(others, u.byOffset)
	}
	own := apartFrom(orthonormal(others), u.slopes[k])
	floats.Scale(1/max(floats.Norm(own, 2), tiny), own)
	fromModel := u.modelError * floats.Dot(own, u.best.Prediction)
	variance := u.perSample*u.variance(own) + fromModel*fromModel + leastError*leastError
	quantile := distuv.StudentsT{Sigma: 1, Nu: float64(max(len(u.measured)-len(u.slopes)-1, 1))}.Quantile(0.975)
	return quantile * quantile * variance
}

// interval returns the ends of a coordinate's 95% interval. It follows the misfit itself, since the correlations
// grow ever faster towards an instability, beyond which no end lies. The other coordinates move along as far as
// their slopes can make up for it.
func (u *fcUncertainty) interval(k int) (low, high float64) {
	allowance, others := u.allowance(k, false), orthonormal(append(u.slopesBut(k), u.byOffset))
	slope := floats.Norm(apartFrom(others, u.slopes[k]), 2)
	halfWidth := math.Sqrt(allowance) / slope
	if len(u.slopes) > 1 && !(halfWidth < 1) {
		return 0, 1 // the valley is too long for a straight line to follow it
	}
	path, rest, atBound := u.valley(k), orthonormal(u.slopesBut(k)), max(allowance, u.allowance(k, true))
	misfitOf := func(correlations []float64) float64 {
		if correlations == nil {
			return math.Inf(1)
		}
		return math.Pow(floats.Norm(apartFrom(rest, u.measured.residuals(correlations)), 2), 2)
	}
	least, centre := misfitOf(u.best.Prediction), u.best.At[k]
	reach := func(end float64) float64 {
		side, room := math.Copysign(1, end-centre), math.Abs(end-centre)
		return centre + side*whereReachesOne(min(halfWidth, room), room, func(distance float64) float64 {
			at := floats.AddScaledTo(make(position, len(path)), u.best.At, side*distance, path)
			for j := range at {
				at[j] = min(max(at[j], 0), 1)
			}
			correlations, allowed := u.correlations(at), allowance
			if u.measured.offsetFor(correlations) == 0 {
				allowed = atBound
			}
			return math.Sqrt(max(misfitOf(correlations)-least, 0) / allowed)
		})
	}
	return reach(0), reach(1)
}

// valley returns the move along which a coordinate grows by 1, and the misfit least.
func (u *fcUncertainty) valley(k int) position {
	const damping = 1e-9 // keeps a coordinate still of which the data say nothing
	residual := func(slopes []float64) []float64 { return apartFrom(orthonormal([][]float64{u.byOffset}), slopes) }
	var slopes [][]float64
	for _, s := range u.slopes {
		slopes = append(slopes, residual(s))
	}
	move := mat.NewVecDense(len(slopes), nil)
	for _, d := range principalDirections(outer(slopes, func(int) float64 { return 1 })) {
		move.AddScaledVec(move, d.AtVec(k)/(d.information+damping), d)
	}
	move.ScaleVec(1/move.AtVec(k), move)
	return move.RawVector().Data
}

// whereReachesOne returns where a function that rises from 0 reaches 1, to a few percent and erring to the far
// side, or else the limit. The function may be infinite.
func whereReachesOne(guess, limit float64, f func(x float64) float64) float64 {
	const most, tolerance = 10, 0.03
	below, atBelow, above, atAbove := 0.0, 0.0, limit, math.Inf(1)
	for x, i := guess, 0; i < most && above-below > tolerance*above; i++ {
		value := f(x)
		switch {
		case math.Abs(value-1) < tolerance:
			return x
		case value < 1:
			below, atBelow = x, value
		default:
			above, atAbove = x, value
		}
		if share := (1 - atBelow) / (atAbove - atBelow); above == limit && value < 1 && math.IsInf(atAbove, 1) && i < 2 {
			x = min(x/value, limit)
		} else if share > 0 {
			x = below + min(max(share, 0.2), 0.8)*(above-below)
		} else {
			x = (below + above) / 2
		}
	}
	return above
}
