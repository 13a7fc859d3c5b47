package fit

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
)

// z95 is the half width of a 95% interval, in standard errors.
const z95 = 1.96

// prediction is what a model gives for each observation: the logarithm of the value, or a decay as
// it is. It is nil where the model gives nothing.
type prediction []float64

// accuracy is how far a right model may be from real spikes, as standard deviations of the logarithm.
// Without it, the thousands of frequencies in a high band would make its least error decide the fit.
type accuracy struct{ band, rate float64 }

var (
	// The engines' discretisation is good to about 0.1 dB. Simulators that check the threshold once
	// in a step lose up to 1% of the rate.
	whiteAccuracy = accuracy{band: 0.02, rate: 0.01}
	// The self-consistent closure is good to about 0.5 dB, and to 1% in the rate.
	closureAccuracy = accuracy{band: 0.1, rate: 0.015}
)

// of returns the variance that the model's errors add to an observation.
func (a accuracy) of(o Observation) float64 {
	switch {
	case o.Wanted:
		return 0 // its tolerance allows for them
	case o.Quantity == meanRate:
		return a.rate * a.rate
	}
	return a.band * a.band
}

// isAbsolute reports whether the observation may be zero or negative, and so is not taken by its logarithm.
func (o Observation) isAbsolute() bool { return o.Quantity == decayRate || o.Quantity == correlation }

// valueOf turns a predicted value into the unit of the observation.
func (o Observation) valueOf(predicted float64) float64 {
	if o.isAbsolute() {
		return predicted
	}
	return math.Exp(predicted)
}

// residual returns by how much the observation exceeds a predicted value, in units of which Variance is the square.
func (o Observation) residual(predicted float64) float64 {
	if o.isAbsolute() {
		return o.Value - predicted
	}
	return o.Value*math.Exp(-predicted) - 1
}

// deviance is the square of the residual, as long as that is small. A mean of periodograms has a
// gamma distribution (Whittle's likelihood), and this is −2 times its log-likelihood ratio, at unit variance.
func (o Observation) deviance(predicted float64) float64 {
	r := o.residual(predicted)
	if o.isAbsolute() {
		return r * r
	}
	return 2 * (r - (math.Log(o.Value) - predicted))
}

// likelihood scores predictions against a target.
type likelihood struct {
	Target
	accuracy accuracy
}

func (l likelihood) weight(o Observation) float64 { return 1 / (o.Variance + l.accuracy.of(o)) }

// deviance is −2 times the log-likelihood of a prediction, relative to a perfect one. For the right
// model it is about the number of observations.
func (l likelihood) deviance(p prediction) (sum float64) {
	if p == nil {
		return math.Inf(1)
	}
	for i, o := range l.Observations {
		sum += l.weight(o) * o.deviance(p[i])
	}
	return sum
}

// tangent is a model near one position: its prediction there, and the slopes of that by each coordinate.
type tangent struct {
	At         position
	Prediction prediction
	Slopes     [][]float64 // by coordinate and observation
}

// predict follows the slopes to another position.
func (t tangent) predict(at position) prediction {
	p := slices.Clone(t.Prediction)
	for k, slopes := range t.Slopes {
		for i, slope := range slopes {
			p[i] += slope * (at[k] - t.At[k])
		}
	}
	return p
}

// tangentAt returns the same straight model, seen from another position.
func (t tangent) tangentAt(at position) tangent { return tangent{at, t.predict(at), t.Slopes} }

// outer returns Σ weight · slope · slopeᵀ over the observations.
func outer(slopes [][]float64, weight func(observation int) float64) *mat.SymDense {
	sum := mat.NewSymDense(len(slopes), nil)
	ofOne := mat.NewVecDense(len(slopes), nil)
	for i := range slopes[0] {
		for k := range slopes {
			ofOne.SetVec(k, slopes[k][i])
		}
		sum.SymRankOne(sum, weight(i), ofOne)
	}
	return sum
}

// information returns Fisher's information about the coordinates that the slopes belong to.
func (l likelihood) information(slopes [][]float64) *mat.SymDense {
	return outer(slopes, func(i int) float64 { return l.weight(l.Observations[i]) })
}

// project returns Σ weight · slope · difference over the observations, for each coordinate.
func (l likelihood) project(slopes [][]float64, difference func(observation int) float64) *mat.VecDense {
	sum := make([]float64, len(slopes))
	for i, o := range l.Observations {
		weighted := l.weight(o) * difference(i)
		for k := range slopes {
			sum[k] += slopes[k][i] * weighted
		}
	}
	return mat.NewVecDense(len(sum), sum)
}

// direction is a unit vector along which the data have the given information.
type direction struct {
	*mat.VecDense
	information float64
}

// principalDirections returns the eigenvectors of an information matrix.
func principalDirections(information *mat.SymDense) (directions []direction) {
	var eigen mat.EigenSym
	var vectors mat.Dense
	eigen.Factorize(information, true) // it fails only on values that are not finite, and predictions are
	eigen.VectorsTo(&vectors)
	for j, value := range eigen.Values(nil) {
		directions = append(directions, direction{mat.VecDenseCopyOf(vectors.ColView(j)), max(value, 0)})
	}
	return directions
}
