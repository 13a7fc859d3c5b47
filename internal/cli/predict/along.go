package predict

import (
	"math"
	"slices"

	"github.com/mesosweep/mesosweep/internal/param"
	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/internal/table"
	"github.com/mesosweep/mesosweep/solver/model"
	"github.com/mesosweep/mesosweep/solver/theory"
)

// Poles follows the rightmost poles along a campaign's one axis.
func Poles(c sweep.Campaign, count int) (table.Table, error) {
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
	poles, err := theory.FollowPoles(byIndex, indices, count)
	rows := table.Table{Columns: []string{axis, "branch", "re_per_s", "im_per_s", "freq_hz"}}
	for i, branches := range poles {
		for branch, pole := range branches {
			rows.Add(append([]table.Cell{table.Typed(c.Points[i].Value(axis)), table.Int(branch + 1)}, numbers(real(pole), imag(pole), imag(pole)/(2*math.Pi))...)...)
		}
	}
	return rows, err
}

// Bifurcations lists those in an interval. Each Hopf point has the nearest one of the two-mode
// approximation beside it.
func Bifurcations(axis string, family theory.Family, low, high float64) (table.Table, error) {
	const hopf = "hopf"
	rows := table.Table{Columns: []string{"kind", axis, "rate_hz", "freq_hz", "two_mode_" + axis, "two_mode_freq_hz"}}
	found, err := theory.Bifurcations(family, low, high)
	var twoMode []theory.Bifurcation
	if slices.ContainsFunc(found, func(b theory.Bifurcation) bool { return b.Kind == hopf }) {
		twoMode, _ = theory.TwoModeBifurcations(family, low, high) // where the approximation does not exist its columns stay empty
	}
	for _, b := range found {
		nearest := theory.Bifurcation{At: math.Inf(1), Freq: math.NaN()}
		for _, other := range twoMode {
			if b.Kind == hopf && other.Kind == hopf && math.Abs(other.At-b.At) < math.Abs(nearest.At-b.At) {
				nearest = other
			}
		}
		rows.Add(append([]table.Cell{table.Text(b.Kind)}, numbers(b.At, b.Rate, b.Freq, nearest.At, nearest.Freq)...)...)
	}
	return rows, err
}
