package report

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/mesosweep/mesosweep/internal/figure"
	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/internal/sweep/mesh"
)

// sweepAxis is a swept parameter with the values that it takes.
type sweepAxis struct {
	sweep.Axis
	scale  figure.Axis
	values []string  // as typed; rising if they are numbers
	places []float64 // of the values, on the scale
	index  []int     // of each point's value
}

// sweepAxes returns the axes that vary. The best one to draw along comes first: numbers before
// words, and more values before fewer.
func sweepAxes(c Report) []sweepAxis {
	var axes []sweepAxis
	for _, axis := range c.Axes {
		if a := newSweepAxis(axis, c.Points); len(a.values) > 1 {
			axes = append(axes, a)
		}
	}
	slices.SortStableFunc(axes, func(a, b sweepAxis) int {
		hasWords := func(axis sweepAxis) int { return min(len(axis.scale.Words), 1) }
		return cmp.Or(hasWords(a)-hasWords(b), len(b.values)-len(a.values))
	})
	return axes
}

func newSweepAxis(axis sweep.Axis, points []sweep.Result) sweepAxis {
	a := sweepAxis{Axis: axis, scale: figure.Axis{Label: axis.Name, Unit: axis.Unit}}
	typed := func(p sweep.Result) string { return cmp.Or(p.Value(axis.Name), "none") }
	place, numeric := map[string]float64{}, true
	for _, p := range points {
		if _, seen := place[typed(p)]; !seen && !p.Refined {
			x, err := strconv.ParseFloat(typed(p), 64)
			numeric = numeric && err == nil && !math.IsNaN(x) && !math.IsInf(x, 0)
			place[typed(p)], a.values = x, append(a.values, typed(p))
		}
	}
	if numeric {
		slices.SortStableFunc(a.values, func(u, v string) int { return cmp.Compare(place[u], place[v]) })
	} else {
		a.scale.Words = a.values
	}
	position := map[string]int{}
	for i, v := range a.values {
		if !numeric {
			place[v] = float64(i)
		}
		position[v], a.places = i, append(a.places, place[v])
	}
	for _, p := range points {
		a.index = append(a.index, position[typed(p)])
	}
	a.scale.Log = numeric && mesh.IsLogSpaced(a.places)
	return a
}

// setting writes one of the axis's values as in "kj = 10 mV".
func (a sweepAxis) setting(index int) string {
	if len(a.scale.Words) > 0 || a.Name == "n" || a.Name == "k" {
		return a.Name + " = " + a.values[index]
	}
	return strings.TrimSpace(a.Name + " = " + a.values[index] + " " + a.Unit)
}

// group is the points that share their values on some axes.
type group struct {
	name   string
	points []int
}

// groupBy groups points by their values on the axes, in the order of those values.
func groupBy(points []int, axes []sweepAxis) []group {
	compare := func(p, q int) int {
		for _, a := range axes {
			if d := a.index[p] - a.index[q]; d != 0 {
				return d
			}
		}
		return 0
	}
	var all []group
	for _, p := range slices.SortedStableFunc(slices.Values(points), compare) {
		if len(all) == 0 || compare(all[len(all)-1].points[0], p) != 0 {
			var settings []string
			for _, a := range axes {
				settings = append(settings, a.setting(a.index[p]))
			}
			all = append(all, group{name: strings.Join(settings, ", ")})
		}
		all[len(all)-1].points = append(all[len(all)-1].points, p)
	}
	return all
}

// isGrid reports whether the points fill most of the axes' combinations, each at most once, as
// opposed to being picked by hand.
func isGrid(points []int, axes []sweepAxis) bool {
	combinations := 1.0
	for _, a := range axes {
		combinations *= float64(len(a.values))
	}
	return float64(len(points)) > 0.6*combinations && len(groupBy(points, axes)) == len(points)
}

// cellScale marks the values themselves when there are few, so that each cell is named.
func (a sweepAxis) cellScale() figure.Axis {
	if len(a.places) <= 7 {
		a.scale.Ticks = a.places
	}
	return a.scale
}
