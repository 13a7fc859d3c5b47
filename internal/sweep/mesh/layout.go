package mesh

import (
	"math"
	"slices"

	"github.com/mesosweep/mesosweep/internal/sweep"
)

// Layout is the mesh of a campaign's points.
type Layout struct {
	*Mesh
	Scales []Scale // for X and, in two parameters, for Y
	Point  []int   // the index of the point at each place
}

// LayOut returns the mesh of the points. It fails unless those that refinement did not add form a full
// grid of one or two numeric axes.
func LayOut(axes []sweep.Axis, points []sweep.Point) (l Layout, ok bool) {
	if len(axes) < 1 || len(axes) > 2 {
		return l, false
	}
	steps, size := make([][2]float64, len(points)), [2]int{1, 1}
	for dimension, axis := range axes {
		scale, values, ok := scaleOf(axis, points)
		if !ok {
			return l, false
		}
		for i, value := range values {
			steps[i][dimension] = scale.steps(value)
		}
		l.Scales, size[dimension] = append(l.Scales, scale), len(scale.Values)
	}
	if size[0]*size[1] > len(points) {
		return l, false
	}
	l.Mesh, l.Point = NewGrid(size[0], size[1]), slices.Repeat([]int{-1}, size[0]*size[1])
	for i, at := range steps {
		if !points[i].Refined {
			l.Point[int(math.Round(at[1]))*size[0]+int(math.Round(at[0]))] = i
		} else if l.Insert(Place{at[0], at[1]}) == len(l.Point) { // the place is a new one
			l.Point = append(l.Point, i)
		}
	}
	return l, !slices.Contains(l.Point, -1)
}
