package fit

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize"
)

// predictor is a model that is cheap enough to be optimised.
type predictor interface {
	predict(at position) prediction
	tangentAt(at position) tangent // only where predict gives something
}

// maximise returns the most likely position between low and high that is found from a start. It is
// Newton's method with Fisher's information in place of the second derivatives. The optimiser knows
// no bounds, so it moves angles, whose sines are mapped onto the ranges.
func (l likelihood) maximise(m predictor, start, low, high position) position {
	place := func(angles []float64) position {
		at := make(position, len(angles))
		for k, angle := range angles {
			at[k] = low[k] + (high[k]-low[k])*(1+math.Sin(angle))/2
		}
		return at
	}
	latest := tangent{} // at the last position that the optimiser accepted
	status := optimize.NotTerminated
	tangentAt := func(angles []float64) (t tangent, gradient *mat.VecDense) {
		if at := place(angles); !slices.Equal(at, latest.At) {
			latest = m.tangentAt(at)
		}
		return latest, l.project(latest.Slopes, func(i int) float64 { return -2 * l.Observations[i].residual(latest.Prediction[i]) })
	}
	halfRange := func(k int) float64 { return (high[k] - low[k]) / 2 }
	byAngle := mat.NewVecDense(len(start), nil)
	problem := optimize.Problem{
		Status: func() (optimize.Status, error) { return status, nil },
		Func:   func(angles []float64) float64 { return l.deviance(m.predict(place(angles))) },
		Grad: func(into, angles []float64) {
			_, gradient := tangentAt(angles)
			for k, angle := range angles {
				into[k] = gradient.AtVec(k) * halfRange(k) * math.Cos(angle)
			}
			copy(byAngle.RawVector().Data, into)
		},
		Hess: func(hessian *mat.SymDense, angles []float64) {
			t, gradient := tangentAt(angles)
			// Where the model is far too low, the likelihood curves more than Fisher's information says.
			curvature := outer(t.Slopes, func(i int) float64 {
				o := l.Observations[i]
				if o.isAbsolute() {
					return 2 * l.weight(o)
				}
				return 2 * l.weight(o) * max(1, 1+o.residual(t.Prediction[i]))
			})
			for k, angle := range angles {
				for j, other := range angles[:k+1] {
					hessian.SetSym(j, k, curvature.At(j, k)*halfRange(j)*math.Cos(other)*halfRange(k)*math.Cos(angle))
				}
				// The damping keeps the search still along a direction of which the data say nothing.
				const damping = 1
				hessian.SetSym(k, k, hessian.At(k, k)+math.Abs(gradient.AtVec(k)*halfRange(k)*math.Sin(angle))+damping)
			}
			// A further step would gain too little: 0.001 is a move by a thirtieth of a standard error.
			const minGain = 1e-3
			var step mat.VecDense
			if step.SolveVec(hessian, byAngle) == nil && mat.Dot(&step, byAngle)/2 < minGain {
				status = optimize.Success
			}
		},
	}
	angles := make([]float64, len(start))
	for k, x := range start {
		const inside = 0.999 // at a bound itself, an angle has no gradient
		angles[k] = math.Asin(min(max((x-low[k])/halfRange(k)-1, -inside), inside))
	}
	settings := &optimize.Settings{Converger: &optimize.FunctionConverge{Relative: 1e-4, Iterations: 2}, FuncEvaluations: 80}
	// A line search that ends in the model's rounding errors is an error to gonum, but it has done its work.
	_, _ = optimize.Minimize(problem, angles, settings, &optimize.Newton{Linesearcher: &optimize.Backtracking{}})
	if latest.At == nil {
		return start
	}
	return latest.At
}
