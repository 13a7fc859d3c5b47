package grid

import (
	"cmp"
	"fmt"
	"hash/fnv"
	"math"
	"slices"
	"strings"

	"github.com/mesosweep/mesosweep/internal/param"
	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/solver/model"
)

// Campaign returns the checked points, without repeats. The rows of a points file vary slowest, and
// then the parameters in the order of a label.
func (g *Grid) Campaign() (sweep.Campaign, error) {
	sorted := g.sortedAssignments()
	axes, count, err := g.axes(sorted)
	if err != nil {
		return sweep.Campaign{}, err
	}
	b, labeller := newBuilder(g), newLabeller(sorted)
	var c sweep.Campaign
	if count > 1 {
		b.identity = fnv.New128a()
	}
	seen := map[string]bool{}
	for i := range count {
		row := b.choose(axes, i)
		recipe, err := b.recipe()
		if err != nil {
			if len(g.rowOrigins) > 0 {
				err = fmt.Errorf("%s: %w", g.rowOrigins[row], err)
			}
			return sweep.Campaign{}, err
		}
		if err := g.checkSize(recipe.Network, count); err != nil {
			return sweep.Campaign{}, err
		}
		if identity := b.pointIdentity(); !seen[identity] {
			seen[identity] = true
			c.Points = append(c.Points, b.point(labeller, recipe))
		}
	}
	c.Axes = varyingAxes(c.Points, sorted)
	return c, b.checkUnused()
}

// axis is a swept assignment and the values that it goes through.
type axis struct {
	id    int
	steps []value
}

// axes returns the axes that are crossed with the rows of the points file, and the number of points.
func (g *Grid) axes(sorted []*assignment) (axes []axis, count int, err error) {
	points := float64(max(len(g.rowOrigins), 1))
	var sizes []string
	if len(g.rowOrigins) > 0 {
		sizes = append(sizes, fmt.Sprintf("%d rows", len(g.rowOrigins)))
	}
	for _, a := range sorted {
		if a.isColumn || !a.isSwept() {
			continue
		}
		steps, err := a.steps()
		if err != nil {
			return nil, 0, a.Locate(err)
		}
		axes = append(axes, axis{a.id, steps})
		sizes = append(sizes, fmt.Sprintf("%d of %s", len(steps), a.path))
		points *= float64(len(steps))
		if points > param.MaxPoints {
			return nil, 0, param.Errorf("%s make %s points: the limit is %d", strings.Join(sizes, " times "), param.Format(points), param.MaxPoints)
		}
	}
	return axes, int(points), nil
}

// checkSize refuses a campaign with too many points of the given network.
func (g *Grid) checkSize(n model.Network, points int) error {
	// A stimulus table is stored once, but hashed into the keys of every point: ten rows cost as much as a population.
	// So do ten projections that k = 0 leaves out.
	parts := float64(len(n.Populations)+len(n.Projections)) + float64(len(g.projections)-len(n.Projections))/10
	for _, table := range g.description.Tables {
		parts += float64(len(table.Times)) / 10
	}
	if limit := math.Floor(param.MaxCampaignParts / parts); float64(points) > limit {
		return param.Errorf("%d points of a network this large are too many: the limit for it is %.0f", points, limit)
	}
	return nil
}

// steps returns the values that a sweep goes through. An interval has some only if they are whole numbers.
func (a *assignment) steps() ([]value, error) {
	if !a.isInterval {
		return a.values, nil
	}
	interval := a.values[0].text + ":" + a.values[1].text
	isWhole := func(v value) bool { return v.number == math.Trunc(v.number) }
	if !a.spec.Counts() || !isWhole(a.values[0]) || !isWhole(a.values[1]) {
		return nil, param.Errorf("%s = %s needs a step: write FROM:TO:STEP, or FROM:TO:logCOUNT", a.field, interval)
	}
	numbers, err := ParseList(a.spec, interval)
	return numberValues(numbers, a.spec.Unit), err
}

// choose selects the values of a point, counted with the last axis fastest. It returns the point's
// row in the points file.
func (b *builder) choose(axes []axis, point int) (row int) {
	row = point
	for _, axis := range slices.Backward(axes) {
		b.chosen[axis.id] = axis.steps[row%len(axis.steps)]
		row /= len(axis.steps)
	}
	for _, a := range b.assignments {
		if a.isColumn {
			b.chosen[a.id] = a.values[row]
		}
	}
	return row
}

// varyingAxes returns the swept parameters that really differ between the points.
func varyingAxes(points []sweep.Point, sorted []*assignment) []sweep.Axis {
	var axes []sweep.Axis
	for _, a := range sorted {
		if !a.isSwept() || slices.ContainsFunc(axes, func(listed sweep.Axis) bool { return listed.Name == a.path }) {
			continue
		}
		first := points[0].Value(a.path)
		if slices.ContainsFunc(points, func(p sweep.Point) bool { return p.Value(a.path) != first }) {
			axes = append(axes, a.axis(points[0].Recipe.Network))
		}
	}
	return axes
}

// axis returns the assignment's name and unit. An amplitude has the unit of its target.
func (a *assignment) axis(n model.Network) sweep.Axis {
	var units []string
	for _, p := range n.Populations {
		for _, s := range p.Input.Stimuli {
			if a.spec.Name == param.Amplitude.Name && s.Shape != model.Table {
				units = append(units, unitOf(s.Target))
			}
		}
	}
	if units = distinct(units); len(units) == 1 && !isPhysical(a.values[0].unit) {
		return sweep.Axis{Name: a.path, Unit: units[0]}
	}
	return sweep.Axis{Name: a.path, Unit: cmp.Or(a.values[0].unit, a.spec.Unit)}
}
