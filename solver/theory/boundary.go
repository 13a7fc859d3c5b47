package theory

import (
	"cmp"
	"context"
	"runtime"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/mesosweep/mesosweep/internal/param"
	"github.com/mesosweep/mesosweep/solver/model"
)

// Plane gives a network for each pair of values of two parameters. It must be safe for concurrent use.
type Plane func(x, y float64) (model.Network, error)

// Curve is a line in the plane of two parameters along which one kind of Bifurcation happens.
type Curve struct {
	Kind   string
	Points []CurvePoint // in their order along it; a closed curve ends with its first
}

// CurvePoint is a Bifurcation in two parameters.
type CurvePoint struct{ X, Y, Rate, Freq float64 }

// latticeSteps is the least number of steps along each parameter of a Boundary.
const latticeSteps = 16

// Boundary returns the curves of all Bifurcations in a rectangle. xs and ys each hold its two ends, and
// any values between them at which the curves are to have points.
//
// It lays a lattice of at least 16 steps a side through those values, and halves a step up to four times
// where rates change fast or a region is one line thick. It finds the bifurcations on all of its lines, and joins those that lie on the
// same cell. So it needs no first guess and follows curves round every bend, but misses a region that is
// narrower than a step. The frequency along a curve jumps where another pole takes over.
// Places at which a Total input cannot be held count as having no fixed point.
func Boundary(ctx context.Context, plane Plane, xs, ys []float64) ([]Curve, error) {
	return Corrected{Plane: plane}.Boundary(ctx, xs, ys)
}

func (s survey) boundary(xs, ys []float64) ([]Curve, error) {
	var lattice [2][]float64
	for axis, values := range [][]float64{xs, ys} {
		if len(values) == 0 {
			return nil, param.Errorf("a boundary needs an interval of each of its two parameters")
		}
		if err := checkInterval(slices.Min(values), slices.Max(values)); err != nil {
			return nil, err
		}
		lattice[axis] = subdivide(slices.Compact(slices.Sorted(slices.Values(values))), latticeSteps)
	}
	rows := make([][]portrait, len(lattice[1]))
	err := inParallel(len(rows), func(j int) (err error) {
		rows[j], err = s.line(lattice[0], lattice[1][j])
		return err
	})
	const halvings = 4
	for pass := 0; pass < 2*halvings && err == nil; pass++ { // the rows, and then the columns
		rows, err = s.refine(rows)
		rows = transpose(rows)
	}
	if err != nil {
		return nil, err
	}
	columns := transpose(rows)
	found := make([][]latticePoint, len(rows)+len(columns))
	err = inParallel(len(found), func(k int) (err error) {
		if k < len(rows) {
			found[k], err = s.onLatticeLine(rows[k], 0, k)
			return err
		}
		found[k], err = s.onLatticeLine(columns[k-len(rows)], 1, k-len(rows))
		return err
	})
	if err != nil {
		return nil, err
	}
	return trace(slices.Concat(found...)), nil
}

// refine puts a new line between each two that may hide a narrow region.
func (s survey) refine(lines [][]portrait) (refined [][]portrait, err error) {
	between := make([][]portrait, len(lines))
	err = inParallel(len(lines)-1, func(j int) (err error) {
		if !ratesJump(lines[j], lines[j+1]) && !crossesThinRegion(lines, j) && !crossesThinRegion(lines, j+1) {
			return nil
		}
		for i := 0; i < len(lines[j]) && err == nil; i++ {
			p, q := lines[j][i], lines[j+1][i]
			var middle portrait
			middle, err = s.portrait(place{(p.at[0] + q.at[0]) / 2, (p.at[1] + q.at[1]) / 2}, 1+i%startParts, p, q)
			between[j] = append(between[j], middle)
		}
		return err
	})
	for j, line := range lines {
		if refined = append(refined, line); between[j] != nil {
			refined = append(refined, between[j])
		}
	}
	return refined, err
}

// ratesJump reports whether the rates differ much along a good part of two lines. Narrow regions lie
// there, such as the slow oscillation at the onset of firing in Brunel's network.
func ratesJump(line, next []portrait) bool {
	const jump, lowRate, share = 2, 0.3, 0.25 // a factor; Hz; of the line
	var jumps float64
	for i, p := range line {
		if q := next[i]; len(p.points) > 0 && len(q.points) > 0 {
			a, b := p.points[0].rate()+lowRate, q.points[0].rate()+lowRate
			if max(a, b) > jump*min(a, b) {
				jumps++
			}
		}
	}
	return jumps >= share*float64(len(line))
}

// crossesThinRegion reports whether a line passes through a region that the lines on both sides miss.
// Such a region may well go on between them.
func crossesThinRegion(lines [][]portrait, j int) bool {
	for i := 0; j > 0 && j < len(lines)-1 && i < len(lines[j]); i++ {
		if before := lines[j-1][i]; before.resembles(lines[j+1][i]) && !before.resembles(lines[j][i]) {
			return true
		}
	}
	return false
}

// transpose turns the rows of a lattice into its columns. It needs rows of equal length.
func transpose(rows [][]portrait) [][]portrait {
	columns := make([][]portrait, len(rows[0]))
	for _, row := range rows {
		for i, p := range row {
			columns[i] = append(columns[i], p)
		}
	}
	return columns
}

// inParallel returns the error of the first piece of work that fails, whichever ends first.
func inParallel(count int, work func(i int) error) error {
	var group errgroup.Group
	group.SetLimit(runtime.GOMAXPROCS(0))
	errs := make([]error, count)
	for i := range count {
		group.Go(func() error {
			errs[i] = work(i)
			return nil
		})
	}
	_ = group.Wait() // the errors are in errs
	return cmp.Or(errs...)
}

// onLatticeLine returns the bifurcations on the line with the given index that runs along an axis.
func (s survey) onLatticeLine(line []portrait, axis, index int) (points []latticePoint, err error) {
	if err := s.reconcile(line); err != nil {
		return nil, err
	}
	list, err := s.along(line, axis)
	for _, b := range list {
		step := slices.IndexFunc(line[1:], func(p portrait) bool { return p.at[axis] >= b.At })
		at, end := line[step].at, line[step+1].at
		p := latticePoint{kind: b.Kind}
		p.position[axis], p.position[1-axis] = float64(step)+(b.At-at[axis])/(end[axis]-at[axis]), float64(index)
		for side := range p.cells {
			p.cells[side][axis], p.cells[side][1-axis] = step, index-side
		}
		at[axis] = b.At
		p.CurvePoint = CurvePoint{at[0], at[1], b.Rate, b.Freq}
		points = append(points, p)
	}
	return points, err
}
