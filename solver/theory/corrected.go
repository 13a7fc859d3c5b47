package theory

import (
	"context"

	"github.com/mesosweep/mesosweep/solver/model"
)

// Corrected is a family of networks under the self-consistent closure. Its Plane has the mean inputs
// that give the matched rates, and so decides where fixed points appear. Correct adds the rest of the
// closure to one of those, and so decides its oscillations. It may be nil. Both must be continuous.
type Corrected struct {
	Plane   Plane
	Correct func(x, y float64, white model.Resolved) model.Resolved
}

// Bifurcations is the function of that name, along the first parameter.
func (c Corrected) Bifurcations(ctx context.Context, low, high float64) ([]Bifurcation, error) {
	return survey{ctx: ctx, plane: c.Plane, correct: c.Correct}.bifurcations(low, high)
}

// Boundary is the function of that name.
func (c Corrected) Boundary(ctx context.Context, xs, ys []float64) ([]Curve, error) {
	return survey{ctx: ctx, plane: c.Plane, correct: c.Correct, lenient: true}.boundary(xs, ys)
}
