package grid

import (
	"cmp"
	"math"
	"slices"

	"github.com/mesosweep/mesosweep/internal/param"
	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/internal/warning"
	"github.com/mesosweep/mesosweep/solver/model"
)

// Family is the model as a function of some of its numbers, which may take any values. It is the one
// way to build a network that is not on the grid. Its methods are safe for concurrent use, and give no warnings.
type Family struct {
	Axes   []sweep.Axis
	Values [][]float64 // by axis, as they were given: the ends of an interval, or a list

	grid    *Grid
	setters []func(b *builder, x float64) // by axis
}

// Family returns the family whose axes are the network's swept parameters. Unless there are count of
// them, all numbers, it returns the advice as an error.
func (g *Grid) Family(count int, advice string) (Family, error) {
	b := newBuilder(g)
	network, err := b.network()
	if err != nil {
		return Family{}, err
	}
	swept := slices.DeleteFunc(slices.Clone(g.assignments), func(a *assignment) bool {
		belongsToRun := isGlobal(a.spec) && !a.isVariable
		isOverridden := b.overriddenBy[a.id] != nil && !b.everUsed[a.id]
		return !a.isSwept() || belongsToRun || isOverridden
	})
	if len(swept) != count || slices.ContainsFunc(swept, (*assignment).isDiscrete) {
		return Family{}, param.Errorf("%s", advice)
	}
	f := Family{grid: g.quiet()}
	var lows, highs []float64
	for _, a := range swept {
		var numbers []float64
		for _, v := range a.values {
			numbers = append(numbers, v.number)
		}
		f.Axes = append(f.Axes, a.axis(network))
		f.Values = append(f.Values, numbers)
		f.setters = append(f.setters, a.set)
		lows, highs = append(lows, slices.Min(numbers)), append(highs, slices.Max(numbers))
	}
	_, lowErr := f.set(b, lows).network() // the two ends give the warnings
	_, highErr := f.set(b, highs).network()
	return f, cmp.Or(lowErr, highErr, b.checkUnused())
}

// Family returns the family with the given axes, each of which the description must give. The description
// has been accepted before, so it gives no warnings and nothing in it counts as ambiguous.
func (d Description) Family(axes []sweep.Axis) (Family, error) {
	g, err := d.quietGrid(true)
	if err != nil {
		return Family{}, err
	}
	f := Family{Axes: axes, grid: g}
	for _, axis := range axes {
		named := slices.DeleteFunc(slices.Clone(g.assignments), func(a *assignment) bool { return a.path != axis.Name || a.Rank == rankModel })
		if len(named) == 0 {
			return f, param.Errorf("%s is not among the parameters that are given", axis.Name)
		}
		slices.Reverse(named) // of one rank, the last wins
		a := slices.MaxFunc(named, func(a, b *assignment) int { return cmp.Compare(a.Rank, b.Rank) })
		if a.isDiscrete() || a.isSwept() && (a.field == param.Seed.Name || a.field == param.FixedPoint.Name) {
			return f, param.Errorf("%s has no values between those that are listed", a.path)
		}
		f.setters = append(f.setters, a.set)
	}
	return f, nil
}

// NetworkAt returns the network at a value for each axis. Whole numbers are rounded.
func (f Family) NetworkAt(values ...float64) (model.Network, error) {
	return f.set(newBuilder(f.grid), values).network()
}

// PointAt is NetworkAt with the run, and with a label and columns like those of the grid's own points.
func (f Family) PointAt(values ...float64) (sweep.Point, error) {
	b := f.set(newBuilder(f.grid), values)
	recipe, err := b.recipe()
	if err != nil {
		return sweep.Point{}, err
	}
	return b.point(newLabeller(f.grid.sortedAssignments()), recipe), nil
}

func (f Family) set(b *builder, values []float64) *builder {
	for i, set := range f.setters {
		set(b, values[i])
	}
	return b
}

func (a *assignment) isDiscrete() bool {
	return len(a.spec.Choices) > 0 || a.isColumn || a.values[0].formula != nil || a.values[0].matrix != nil || a.values[0].regional != nil
}

// set gives the assignment a number, in the unit in which it was written.
func (a *assignment) set(b *builder, x float64) {
	if a.spec.Whole {
		x = math.Round(x)
	}
	b.chosen[a.id] = valueIn(x, cmp.Or(a.values[0].unit, a.spec.Unit))
}

func (g *Grid) quiet() *Grid {
	quiet := *g
	quiet.onWarning, quiet.isAccepted = func(warning.Warning) {}, true
	return &quiet
}
