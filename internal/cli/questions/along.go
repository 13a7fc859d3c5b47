package questions

import (
	"context"
	"math"
	"slices"

	"github.com/mesosweep/mesosweep/internal/input/grid"
	"github.com/mesosweep/mesosweep/internal/param"
	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/internal/table"
	"github.com/mesosweep/mesosweep/internal/warning"
	"github.com/mesosweep/mesosweep/solver/model"
	"github.com/mesosweep/mesosweep/solver/theory"
)

// Poles follows the rightmost poles along a campaign's one axis.
func Poles(ctx context.Context, c sweep.Campaign, count int) (table.Table, error) {
	axis := param.KJ.Name
	switch {
	case len(c.Axes) > 1:
		return table.Table{}, param.Errorf("poles are followed along one parameter, and %d are swept", len(c.Axes))
	case c.Points[0].Recipe.FixedPoint != 0:
		return table.Table{}, param.Errorf("poles are followed at the default fixed point: for another, use `starter theory stability`")
	case len(c.Axes) == 1:
		axis = c.Axes[0].Name
	}
	indices := make([]float64, len(c.Points))
	for i := range indices {
		indices[i] = float64(i)
	}
	byIndex := func(i float64) (model.Network, error) { return c.Points[int(i)].Recipe.Network, nil }
	poles, err := theory.FollowPoles(ctx, byIndex, indices, count)
	rows := table.Table{Columns: []string{axis, "branch", "re_per_s", "im_per_s", "freq_hz"}}
	for i, branches := range poles {
		for branch, pole := range branches {
			rows.Add(append([]table.Cell{table.Typed(c.Points[i].Value(axis)), table.Int(branch + 1)}, numbers(real(pole), imag(pole), frequency(pole))...)...)
		}
	}
	return rows, err
}

// Bifurcations lists those in an interval. Each Hopf point has the nearest one of the two-mode
// approximation beside it, if that has a similar rate and frequency.
func Bifurcations(ctx context.Context, axis string, family theory.Family, low, high float64) (table.Table, error) {
	const hopf = "hopf"
	rows := table.Table{Columns: []string{"kind", axis, "rate_hz", "freq_hz", "two_mode_" + axis, "two_mode_freq_hz"}}
	found, err := theory.Bifurcations(ctx, family, low, high)
	var twoMode []theory.Bifurcation
	if slices.ContainsFunc(found, func(b theory.Bifurcation) bool { return b.Kind == hopf && !beyondTwoModes(b.Freq, b.Rate) }) {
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
	return rows, err
}

// Boundary lists the points of each curve of bifurcations in the plane of two parameters.
func Boundary(ctx context.Context, f grid.Family) (table.Table, error) {
	plane := func(x, y float64) (model.Network, error) { return f.NetworkAt(x, y) }
	curves, err := theory.Boundary(ctx, plane, f.Values[0], f.Values[1])
	rows := table.Table{Columns: []string{"curve", "kind", f.Axes[0].Name, f.Axes[1].Name, "rate_hz", "freq_hz"}}
	for i, curve := range curves {
		for _, p := range curve.Points {
			rows.Add(append([]table.Cell{table.Int(i + 1), table.Text(curve.Kind)}, numbers(p.X, p.Y, p.Rate, p.Freq)...)...)
		}
	}
	return rows, err
}

// RangeWarnings returns the first warning of each kind that the white closure has for some networks. Those
// without a fixed point have none.
func RangeWarnings(ctx context.Context, networks ...model.Network) (warnings []warning.Warning) {
	for _, net := range networks {
		points, _ := theory.FixedPoints(ctx, net)
		for _, point := range points {
			for _, w := range theory.Warnings(point.Resolved, point.Pole) {
				if !slices.ContainsFunc(warnings, func(known warning.Warning) bool { return known.Code == w.Code }) {
					warnings = append(warnings, w)
				}
			}
		}
	}
	return warnings
}
