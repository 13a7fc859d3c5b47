//go:build integration

package theory_test

import (
	"slices"
	"testing"

	"github.com/mesosweep/mesosweep/internal/dev/reference"
	"github.com/mesosweep/mesosweep/solver/model"
	"github.com/mesosweep/mesosweep/solver/theory"
)

// At g = 5.5, where it ends, the region spans a 400th of the interval of the drive.
func TestBoundaryFollowsBrunelsSlowOscillationToItsEnd(t *testing.T) {
	plane := func(g, drive float64) (model.Network, error) { return reference.Brunel(g, drive*10e3), nil }
	var slow []theory.CurvePoint
	for _, curve := range must(theory.Boundary(t.Context(), plane, []float64{0, 8}, []float64{0.5, 4})) {
		for _, p := range curve.Points {
			if curve.Kind == "hopf" && p.Freq < 50 {
				slow = append(slow, p)
			}
		}
	}
	for _, g := range []float64{4.5, 5, 5.5} {
		sides := slices.DeleteFunc(slices.Clone(slow), func(p theory.CurvePoint) bool { return p.X != g })
		if len(sides) != 2 {
			t.Fatalf("at g = %g the region has the sides %+v", g, sides)
		}
		if pole, _ := linear(must(plane(g, (sides[0].Y+sides[1].Y)/2))).LeadingPole(t.Context()); real(pole) <= 0 {
			t.Errorf("between %+v the pole is %g", sides, pole)
		}
	}
}
