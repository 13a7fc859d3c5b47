package fit

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/mesosweep/mesosweep/analysis"
	"github.com/mesosweep/mesosweep/internal/input/grid"
	"github.com/mesosweep/mesosweep/internal/predict"
	"github.com/mesosweep/mesosweep/solver/model"
	"github.com/mesosweep/mesosweep/solver/theory"
)

// measuredFC holds the measured correlation of each pair of regions, in the order of analysis.Pairs.
//
// A scanner adds a signal that all regions share, and that no network has. If it makes up a share of each
// variance, the offset, it turns a correlation c into offset + (1 − offset) · c. That is what is fitted, by least
// squares. Pearson's r would not do: it is blind to the size of the correlations, and grows up to the critical coupling.
type measuredFC []float64

// offsetFor returns the offset that brings a model's correlations nearest to the measured ones. It is negative
// only for a matrix from which the global signal may have been taken out, since its mean is near 0.
func (m measuredFC) offsetFor(correlations []float64) float64 {
	const nearZero = 0.05
	var along, length float64
	for i, c := range correlations {
		along, length = along+(m[i]-c)*(1-c), length+(1-c)*(1-c)
	}
	if length == 0 || along < 0 && stat.Mean(m, nil) > nearZero {
		return 0
	}
	return along / length
}

// fitted returns a model's correlations with that offset, or nil for nil.
func (m measuredFC) fitted(correlations []float64) prediction {
	fitted, offset := slices.Clone(correlations), m.offsetFor(correlations)
	for i, c := range fitted {
		fitted[i] = offset + (1-offset)*c
	}
	return fitted
}

func (m measuredFC) residuals(correlations []float64) []float64 {
	return floats.SubTo(make([]float64, len(m)), m, m.fitted(correlations))
}

// misfit returns the sum of the squared residuals. It is infinite where the model gives nothing.
func (m measuredFC) misfit(correlations []float64) float64 {
	if correlations == nil {
		return math.Inf(1)
	}
	residuals := m.residuals(correlations)
	return floats.Dot(residuals, residuals)
}

// likelihood takes each pair to be as uncertain as a given misfit makes it, which tells the optimiser when to stop.
func (m measuredFC) likelihood(misfit float64) (l likelihood) {
	for _, value := range m {
		l.Observations = append(l.Observations, Observation{Quantity: correlation, Value: value, Variance: misfit/float64(len(m)) + leastError*leastError})
	}
	return l
}

// leastError is that of theory's correlations.
const leastError = 3e-4

// fcModel gives the correlations of the BOLD signals from linear theory, where the fixed point is stable.
type fcModel struct {
	Question
	ctx      context.Context // once it ends, the model gives nothing
	family   grid.Family
	measured measuredFC
	// base is a fixed point nearby. It is followed and its closure is carried over, since a search and a
	// match cost far more than all the rest. Without one, the model searches under the white closure.
	base *predict.WorkingPoint
}

func (m fcModel) resolve(recipe model.Recipe) (model.Resolved, error) {
	if m.base == nil {
		return theory.Resolve(m.ctx, recipe.Network, recipe.FixedPoint)
	}
	moved, err := m.base.Follow(m.ctx, 0, recipe.Network, recipe.FixedPoint == 0)
	return moved.Resolved, err
}

// correlations returns those of the pairs, or nil.
func (m fcModel) correlations(at position) prediction {
	point, err := m.family.PointAt(m.values(at)...)
	if err != nil {
		return nil
	}
	resolved, err := m.resolve(point.Recipe)
	if err != nil {
		return nil
	}
	matrix, err := predict.BoldCorrelations(m.ctx, point.Recipe, resolved)
	if err != nil || floats.HasNaN(analysis.Pairs(matrix)) { // as for a silent region
		return nil
	}
	return analysis.Pairs(matrix)
}

func (m fcModel) predict(at position) prediction { return m.measured.fitted(m.correlations(at)) }

func (m fcModel) tangentAt(at position) tangent {
	return m.differentiate(at, len(m.measured), m.predict)
}

// improve returns the best position near a start, whose correlations are given.
func (m fcModel) improve(start position, correlations []float64) position {
	ends := func(x float64) position { return slices.Repeat(position{x}, len(start)) }
	return m.rounded(m.measured.likelihood(m.measured.misfit(correlations)).maximise(m, start, ends(0), ends(1)))
}

// survey samples the ranges. It returns the best position with its correlations, and the one with the weakest
// correlations, which lies furthest from an instability. They are nil if no fixed point is stable.
func (m fcModel) survey() (best position, correlations []float64, safest position) {
	const fewest, most = 8, 64 // samples for each parameter; it takes more only while none is stable
	dimensions, weakest := len(m.Free), math.Inf(1)
	samples := slices.Concat(spread(fewest*dimensions, dimensions), []position{make(position, dimensions)}, spread(most*dimensions, dimensions))
	for i, at := range samples {
		if best != nil && i > fewest*dimensions || m.ctx.Err() != nil {
			break
		}
		c := m.correlations(at)
		if m.measured.misfit(c) < m.measured.misfit(correlations) {
			best, correlations = at, c
		}
		if strength := floats.Norm(c, 2); c != nil && strength < weakest {
			safest, weakest = at, strength
		}
	}
	return best, correlations, safest
}
