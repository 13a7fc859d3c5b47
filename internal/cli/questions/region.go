package questions

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/mesosweep/mesosweep/internal/input/grid"
	"github.com/mesosweep/mesosweep/internal/predict"
	"github.com/mesosweep/mesosweep/internal/table"
	"github.com/mesosweep/mesosweep/internal/warning"
	"github.com/mesosweep/mesosweep/solver/model"
	"github.com/mesosweep/mesosweep/solver/theory"
)

// Region is a family of networks over a range of one or two parameters, under a closure.
type Region struct {
	grid.Family
	Warnings []warning.Warning

	low, high [2]float64
	lattice   *predict.Lattice // nil under the white closure
}

// NewRegion matches the closure across the family's range, where that is needed.
func NewRegion(ctx context.Context, predictor *predict.Predictor, f grid.Family, onProgress func(share float64)) (r Region, err error) {
	r.Family = f
	for axis, values := range f.Values {
		r.low[axis], r.high[axis] = slices.Min(values), slices.Max(values)
	}
	corner, err := f.PointAt(r.low[:]...)
	if err != nil {
		return r, err
	}
	if r.lattice, err = predictor.NewLattice(ctx, r.plane, corner.Recipe.Closure, r.low, r.high, onProgress); err != nil {
		return r, err
	}
	if r.lattice == nil {
		opposite, err := r.plane(r.high[0], r.high[1])
		r.Warnings = slices.Concat(rangeWarnings(ctx, corner.Recipe.Network), rangeWarnings(ctx, opposite))
		return r, err
	}
	const all = 0.999
	switch share, cause := r.lattice.Failures(); {
	case share > all:
		return r, cause
	case cause != nil:
		r.Warnings = append(r.Warnings, leftOut(share, cause))
	}
	return r, nil
}

func (r Region) plane(x, y float64) (model.Network, error) { return r.NetworkAt(x, y) }

func (r Region) branches() []theory.Corrected {
	if r.lattice == nil {
		return []theory.Corrected{{Plane: r.plane}}
	}
	return r.lattice.Branches()
}

func (r Region) owns(branch int, x, y, rate float64) bool {
	return r.lattice == nil || r.lattice.Owns(branch, x, y, rate)
}

// Bifurcations lists those along one parameter. Each Hopf point has the nearest one of the two-mode
// approximation beside it, if that has a similar rate and frequency.
func (r Region) Bifurcations(ctx context.Context) (table.Table, error) {
	axis, low, high := r.Axes[0].Name, r.low[0], r.high[0]
	const hopf = "hopf"
	rows := table.Table{Columns: []string{"kind", axis, "rate_hz", "freq_hz", "two_mode_" + axis, "two_mode_freq_hz"}}
	var found []theory.Bifurcation
	for i, branch := range r.branches() {
		more, err := branch.Bifurcations(ctx, low, high)
		if err != nil {
			return rows, err
		}
		found = append(found, slices.DeleteFunc(more, func(b theory.Bifurcation) bool { return !r.owns(i, b.At, 0, b.Rate) })...)
	}
	slices.SortStableFunc(found, func(a, b theory.Bifurcation) int { return cmp.Compare(a.At, b.At) })
	var twoMode []theory.Bifurcation
	if slices.ContainsFunc(found, func(b theory.Bifurcation) bool { return b.Kind == hopf && !beyondTwoModes(b.Freq, b.Rate) }) {
		family := func(x float64) (model.Network, error) { return r.NetworkAt(x) }
		twoMode, _ = theory.TwoModeBifurcations(ctx, family, low, high) // where the approximation does not exist its columns stay empty
	}
	for _, b := range found {
		nearest := theory.Bifurcation{At: math.Inf(1), Freq: math.NaN()}
		for _, other := range twoMode {
			similar := math.Abs(other.Freq-b.Freq) < b.Freq/4 && math.Abs(other.Rate-b.Rate) < b.Rate/4
			if b.Kind == hopf && other.Kind == hopf && similar && math.Abs(other.At-b.At) < math.Abs(nearest.At-b.At) {
				nearest = other
			}
		}
		rows.Add(append([]table.Cell{table.Text(b.Kind)}, numbers(b.At, b.Rate, b.Freq, nearest.At, nearest.Freq)...)...)
	}
	return rows, ctx.Err()
}

// Boundary lists the points of each curve of bifurcations in the plane of two parameters.
func (r Region) Boundary(ctx context.Context) (table.Table, error) {
	rows := table.Table{Columns: []string{"curve", "kind", r.Axes[0].Name, r.Axes[1].Name, "rate_hz", "freq_hz"}}
	number := 0
	for i, branch := range r.branches() {
		curves, err := branch.Boundary(ctx, r.Values[0], r.Values[1])
		if err != nil {
			return rows, err
		}
		for _, curve := range curves {
			broken := true // a curve that leaves its branch comes back as another
			for _, p := range curve.Points {
				owned := r.owns(i, p.X, p.Y, p.Rate)
				if owned && broken {
					number++
				}
				if broken = !owned; owned {
					rows.Add(append([]table.Cell{table.Int(number), table.Text(curve.Kind)}, numbers(p.X, p.Y, p.Rate, p.Freq)...)...)
				}
			}
		}
	}
	return rows, nil
}
