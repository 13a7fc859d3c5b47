package fit

import (
	"math"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distuv"
)

// minInformation is the information at which a 95% interval is as wide as the whole range.
const minInformation = (2 * z95) * (2 * z95)

// uncertainty is how well the data fix a position.
type uncertainty struct {
	likelihood
	slopes     [][]float64
	inverse    *mat.SymDense // of the information, in the directions that have any
	open       *mat.SymDense // the projection onto the other directions
	covariance *mat.Dense    // in the former
	quantile   float64       // the half width of a 95% interval, in standard errors
}

// uncertainty returns the sandwich estimate of the covariance (White 1982), which holds although
// the likelihood takes all observations for independent. They are not: populations fluctuate
// together, and so do the harmonics of a rhythm. noise is the variance of the model's predictions,
// relative to that of the data.
func (l likelihood) uncertainty(t tangent, noise float64) uncertainty {
	dimensions := len(t.Slopes)
	u := uncertainty{likelihood: l, slopes: t.Slopes, inverse: mat.NewSymDense(dimensions, nil), open: mat.NewSymDense(dimensions, nil), quantile: z95}
	for _, d := range principalDirections(l.information(t.Slopes)) {
		if d.information >= minInformation {
			u.inverse.SymRankOne(u.inverse, 1/d.information, d)
		} else {
			u.open.SymRankOne(u.open, 1, d)
		}
	}

	blocks, populations := 0, map[int]bool{}
	for _, o := range l.Observations {
		blocks = max(blocks, len(o.Blocks))
		if o.Quantity == bandPower {
			populations[o.Population] = true
		}
	}
	// First the errors that the blocks do not show.
	scatter := outer(t.Slopes, func(i int) float64 {
		o := l.Observations[i]
		var variance float64
		switch {
		case o.Wanted:
			variance = o.Variance
		case o.Blocks == nil: // a saved spectrum, whose populations may be fully coherent
			variance = o.Variance * float64(len(populations)) * (1 + noise)
		case o.Quantity == meanRate: // the choice of the recorded neurons
			variance = max(o.Variance-o.scatter(), 0)
		}
		if l.accuracy == closureAccuracy {
			variance += l.accuracy.of(o) * float64(max(len(populations), 1))
		}
		return l.weight(o) * l.weight(o) * variance
	})
	for block := range blocks {
		scatter.SymRankOne(scatter, 1+noise, l.project(t.Slopes, func(i int) float64 {
			if o := l.Observations[i]; o.Blocks != nil {
				return float64(o.Blocks[block])
			}
			return 0
		}))
	}
	if blocks > 0 {
		u.quantile = distuv.StudentsT{Sigma: 1, Nu: float64(blocks - 1)}.Quantile(0.975)
	}
	u.covariance = new(mat.Dense)
	u.covariance.Product(u.inverse, scatter, u.inverse)

	// Where the model misses by more than chance, the intervals grow with the miss (Birge's ratio).
	if chi, dof := l.chiSquared(t.Prediction, noise, l.accuracy); dof > dimensions && isUnlikely(chi, dof-dimensions) {
		u.covariance.Scale(chi/float64(dof-dimensions), u.covariance)
	}
	return u
}

// shift returns how far the best position moves if the observations change by the given differences.
func (u uncertainty) shift(difference func(observation int) float64) *mat.VecDense {
	var shift mat.VecDense
	shift.MulVec(u.inverse, u.project(u.slopes, difference))
	return &shift
}

// isDetermined reports whether a coordinate stays nearly still along the directions that the data leave open.
func (u uncertainty) isDetermined(k int) bool {
	const maxShare = 0.15 // of the length of a move in those directions
	return u.open.At(k, k) < maxShare*maxShare
}

// halfWidth returns that of a coordinate's 95% interval. A position may be anywhere along an open
// direction, and a uniform distribution has a variance of a twelfth.
func (u uncertainty) halfWidth(k int) float64 {
	return u.quantile * math.Sqrt(u.covariance.At(k, k)+u.open.At(k, k)/12)
}

// predictionHalfWidth returns that of the 95% interval of one predicted value.
func (u uncertainty) predictionHalfWidth(observation int) float64 {
	slope := mat.NewVecDense(len(u.slopes), nil)
	for k := range u.slopes {
		slope.SetVec(k, u.slopes[k][observation])
	}
	return u.quantile * math.Sqrt(max(mat.Inner(slope, u.covariance, slope), 0))
}

// chiSquared sums the deviances of the measured observations, each over all that may explain it.
func (l likelihood) chiSquared(p prediction, noise float64, allowed accuracy) (sum float64, count int) {
	for i, o := range l.Observations {
		if !o.Wanted {
			sum += o.deviance(p[i]) / (max(o.Variance, o.scatter())*(1+noise) + allowed.of(o))
			count++
		}
	}
	return sum, count
}

// isUnlikely reports whether chance gives so large a χ² less than once in a thousand times.
func isUnlikely(chi float64, dof int) bool {
	return distuv.ChiSquared{K: float64(dof)}.Survival(chi) < 1e-3
}
