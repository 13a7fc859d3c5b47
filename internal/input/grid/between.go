package grid

import (
	"math"
	"slices"

	"github.com/mesosweep/mesosweep/internal/param"
	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/solver/engine"
)

// PointAt returns the point at which each of the axes has the given value, which need not be one of
// the grid's. Its label and columns have the form of the grid's own points. Whole numbers are rounded.
func (g *Grid) PointAt(axes []sweep.Axis, values []float64) (sweep.Point, error) {
	b := newBuilder(g)
	for _, a := range g.assignments {
		i := slices.IndexFunc(axes, func(axis sweep.Axis) bool { return axis.Name == a.path })
		if i < 0 || !a.isSwept() {
			continue
		}
		if a.isColumn || a.values[0].formula != nil || a.spec.Name == param.Seed.Name || a.spec.Name == param.FixedPoint.Name {
			return sweep.Point{}, param.Errorf("%s has no values between those that are listed", a.path)
		}
		x := values[i]
		if a.spec.Whole {
			x = math.Round(x)
		}
		b.chosen[a.id] = valueIn(x, a.values[0].unit)
	}
	recipe, err := b.recipe()
	if err != nil {
		return sweep.Point{}, err
	}
	recipe.Closure = engine.ChooseClosure(recipe, recipe.Closure)
	labeller := newLabeller(g.sortedAssignments())
	return sweep.Point{Label: labeller.label(b), Params: labeller.params(b), Recipe: recipe}, nil
}

// Portable returns the description as a study stores it: without the settings of the process that a
// file may hold beside the model, and without line numbers, so that neither starts a new revision.
func (d Description) Portable() Description {
	withoutOrigins := func(entries []Entry) []Entry {
		entries = slices.Clone(entries)
		for i := range entries {
			entries[i].Origin = entries[i].Key
		}
		return entries
	}
	d.Entries = slices.DeleteFunc(withoutOrigins(d.Entries), func(e Entry) bool { return !IsParameter(e.Key) })
	d.Paths, d.Variables = withoutOrigins(d.Paths), withoutOrigins(d.Variables)
	d.Populations, d.Projections = slices.Clone(d.Populations), slices.Clone(d.Projections)
	for _, blocks := range [][]Block{d.Populations, d.Projections} {
		for i := range blocks {
			blocks[i].Origin, blocks[i].Entries = "", withoutOrigins(blocks[i].Entries)
		}
	}
	return d
}
