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
	value, onGrid := s.Value(steps), steps == math.Trunc(steps) // a value of the grid stays as the user gave it
	for digits := 1; digits < allDigits && !onGrid; digits++ {
		if short := portable.Significant(value, digits); math.Abs(s.steps(short)-steps) < Resolution/2 {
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

// scaleOf returns the scale of an axis, and each point's value on it. It fails unless the axis has
// at least two values, all of them numbers.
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
