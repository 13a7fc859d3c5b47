package mesh

import (
	"math"
	"slices"
	"strconv"

	"github.com/mesosweep/mesosweep/internal/portable"
	"github.com/mesosweep/mesosweep/internal/sweep"
)

// Scale converts between a parameter's values and steps of the grid.
type Scale struct {
	sweep.Axis
	Values []float64 // those of the grid, rising
	Log    bool      // between them, equal steps are equal factors
}

// IsLogSpaced reports whether rising values span a decade and lie more evenly on a logarithmic scale.
func IsLogSpaced(values []float64) bool {
	last := len(values) - 1
	if last < 1 || values[0] <= 0 || values[last] < 8*values[0] {
		return false
	}
	var widest, widestLog float64
	for i := range last {
		widest = max(widest, (values[i+1]-values[i])/(values[last]-values[0]))
		widestLog = max(widestLog, math.Log(values[i+1]/values[i])/math.Log(values[last]/values[0]))
	}
	return widestLog <= widest
}

// Value returns the parameter at a number of steps from its least value.
func (s Scale) Value(steps float64) float64 {
	i := min(int(steps), len(s.Values)-2)
	from, to, share := s.Values[i], s.Values[i+1], steps-float64(i)
	switch {
	case share == 1:
		return to
	case s.Log:
		return from * portable.Exp(share*math.Log(to/from))
	}
	return from + share*(to-from)
}

// ShortValue is Value with as few digits as still name the same place, for labels that people can read.
func (s Scale) ShortValue(steps float64) float64 {
	const allDigits = 17
	value := s.Value(steps)
	for digits := 1; digits < allDigits; digits++ {
		short, _ := strconv.ParseFloat(strconv.FormatFloat(value, 'g', digits, 64), 64)
		if onGrid := steps == math.Trunc(steps); !onGrid && math.Abs(s.steps(short)-steps) < Resolution/2 {
			return short
		}
	}
	return value
}

// steps is the inverse of Value.
func (s Scale) steps(value float64) float64 {
	i, _ := slices.BinarySearch(s.Values, value)
	i = min(max(i-1, 0), len(s.Values)-2)
	from, to := s.Values[i], s.Values[i+1]
	if s.Log {
		return float64(i) + math.Log(value/from)/math.Log(to/from)
	}
	return float64(i) + (value-from)/(to-from)
}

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
		} else if l.Insert(Place{at[0], at[1]}) == len(l.Point) {
			l.Point = append(l.Point, i)
		}
	}
	return l, !slices.Contains(l.Point, -1)
}

// scaleOf also returns each point's value.
func scaleOf(axis sweep.Axis, points []sweep.Point) (scale Scale, values []float64, ok bool) {
	var onGrid []float64
	for _, p := range points {
		value, err := strconv.ParseFloat(p.Value(axis.Name), 64)
		if err != nil {
			return scale, nil, false
		}
		values = append(values, value)
		if !p.Refined {
			onGrid = append(onGrid, value)
		}
	}
	slices.Sort(onGrid)
	onGrid = slices.Compact(onGrid)
	return Scale{Axis: axis, Values: onGrid, Log: IsLogSpaced(onGrid)}, values, len(onGrid) > 1
}
