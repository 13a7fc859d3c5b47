package grid

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/mesosweep/mesosweep/internal/input/matrix"
	"github.com/mesosweep/mesosweep/internal/param"
)

// MeasuredFCKey names the file of a measured functional connectivity.
const MeasuredFCKey = "fc"

// addMeasuredFC reads the matrix that the regions' correlations are compared with, if there is one.
func (g *Grid) addMeasuredFC() error {
	const minRegions = 3 // fewer have a single pair, and nothing to correlate
	e := g.description.highest(MeasuredFCKey)
	if e == nil {
		return nil
	}
	count := len(g.regions)
	if !slices.ContainsFunc(g.populations, func(p *part) bool { return p.region != noRegion }) {
		count = 0
	}
	if count < minRegions {
		return e.Errorf("a measured FC needs a network of at least %d regions, and this one has %d: give regions, or each population its region", minRegions, count)
	}
	path := e.FilePath(strings.TrimSpace(e.Text()))
	t, err := g.regionTable(path)
	if err != nil {
		return e.Locate(fmt.Errorf("the measured FC, a matrix with a row and a column for each region: %w", err))
	}
	g.measuredFC, err = correlationsIn(*t, path, g.regions)
	return e.Locate(err)
}

// correlationsIn returns a table as a symmetric matrix in the order of the regions, with ones on its diagonal.
func correlationsIn(t matrix.Table, path string, regions []string) ([][]float64, error) {
	n := len(regions)
	if t.Height != t.Width {
		return nil, param.Errorf("%s has %d rows and %d columns of numbers: a measured FC has one of each for each of the %d regions", path, t.Height, t.Width, n)
	}
	t.Corner = "" // a symmetric matrix cannot be the wrong way round
	field, err := t.Over(path, regions, "")
	if err != nil {
		return nil, err
	}
	if t.Height > n {
		isUnknown := func(name string) bool {
			return !slices.ContainsFunc(regions, func(region string) bool { return strings.EqualFold(region, name) })
		}
		names := slices.Concat(t.Rows, t.Columns)
		return nil, param.Errorf("%s has %d regions, and the network %d: it has none named %.60q", path, t.Height, n, names[max(slices.IndexFunc(names, isUnknown), 0)])
	}
	fc := slices.Collect(slices.Chunk(field.Values, n))
	return fc, symmetrise(fc, path, regions, isTriangle(t))
}

// isTriangle reports whether all cells on one side of a file's diagonal are empty or zero.
func isTriangle(t matrix.Table) bool {
	var above, below bool
	for position, x := range t.Values {
		row, column := position/t.Width, position%t.Width
		above, below = above || x != 0 && column > row, below || x != 0 && column < row
	}
	return above != below
}

// symmetrise checks each pair, and gives its two cells the same value. In a triangle, one of them is blank.
func symmetrise(fc [][]float64, path string, regions []string, isTriangle bool) error {
	const rounding, printed = 1e-6, 0.0011 // two values that differ in their last bits can round to different third decimals
	lowest, highest := math.Inf(1), math.Inf(-1)
	for i, row := range fc {
		row[i] = 1
		for j := range i {
			a, b := row[j], fc[j][i]
			if math.IsNaN(a) || isTriangle && a == 0 && !math.IsNaN(b) {
				a = b
			} else if math.IsNaN(b) || isTriangle && b == 0 {
				b = a
			}
			switch {
			case math.IsNaN(a):
				return param.Errorf("%s has no number for %s and %s: a measured FC needs one for every pair", path, regions[j], regions[i])
			case max(math.Abs(a), math.Abs(b)) > 1+rounding:
				return param.Errorf("%s has %g for %s and %s, and a correlation lies from -1 to 1: convert covariances, or undo Fisher's z with tanh",
					path, slices.MaxFunc([]float64{a, b}, func(x, y float64) int { return cmp.Compare(x*x, y*y) }), regions[j], regions[i])
			case math.Abs(a-b) > printed:
				return param.Errorf("%s is not symmetric, as correlations are: it has %g in the row of %s and the column of %s, and %g the other way round", path, a, regions[i], regions[j], b)
			}
			row[j], fc[j][i] = (a+b)/2, (a+b)/2
			lowest, highest = min(lowest, row[j]), max(highest, row[j])
		}
	}
	if lowest == highest {
		return param.Errorf("%s has %g for every pair of regions, so nothing can correlate with it", path, lowest)
	}
	return nil
}
