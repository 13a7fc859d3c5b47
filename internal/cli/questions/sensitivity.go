package questions

import (
	"cmp"
	"context"
	"math"
	"math/cmplx"
	"reflect"
	"slices"

	"github.com/mesosweep/mesosweep/internal/input/grid"
	"github.com/mesosweep/mesosweep/internal/parallel"
	"github.com/mesosweep/mesosweep/internal/param"
	"github.com/mesosweep/mesosweep/internal/predict"
	"github.com/mesosweep/mesosweep/internal/table"
	"github.com/mesosweep/mesosweep/solver/model"
	"github.com/mesosweep/mesosweep/solver/theory"
)

// derivatives are those by one parameter. They are NaN where they could not be had.
type derivatives struct {
	grid.Parameter
	pole  complex128
	rates []float64
}

// perPercent returns by how much the pole's real part grows if the parameter's size grows by 1%.
func (d derivatives) perPercent() float64 { return real(d.pole) * d.Value / 100 }

// Sensitivity lists the derivatives of a pole and of the rates by each parameter, and returns the fixed
// point with that pole. The poles count from 1, the leading one. Variables come first, then projections
// and then populations, each by how strongly they move the pole.
func Sensitivity(ctx context.Context, predictor *predict.Predictor, recipe model.Recipe, parameters []grid.Parameter, pole int) (table.Table, theory.FixedPoint, error) {
	white, err := predictor.Resolve(ctx, recipe)
	if err != nil {
		return table.Table{}, theory.FixedPoint{}, err
	}
	working, err := predictor.ApplyClosure(ctx, recipe, white)
	if err != nil {
		return table.Table{}, theory.FixedPoint{}, err
	}
	at, err := withPole(ctx, working.Resolved, pole)
	if err != nil {
		return table.Table{}, at, err
	}
	all := make([]derivatives, len(parameters))
	err = parallel.ForEach(ctx, len(all), func(ctx context.Context, i int) error {
		all[i] = differentiate(ctx, recipe, working, at, parameters[i])
		return ctx.Err()
	})
	order := []param.Owner{param.Network, param.Projection, param.Population}
	slices.SortStableFunc(all, func(a, b derivatives) int {
		return cmp.Or(slices.Index(order, a.Owner)-slices.Index(order, b.Owner), cmp.Compare(math.Abs(b.perPercent()), math.Abs(a.perPercent())))
	})
	rows := table.Table{Columns: []string{"parameter", "value", "unit", "re_per_percent", "d_re_per_s", "d_im_per_s", "d_freq_hz"}}
	for _, p := range recipe.Network.Populations {
		if len(at.States) == 1 {
			rows.Columns = append(rows.Columns, "d_rate_hz")
		} else {
			rows.Columns = append(rows.Columns, "d_rate_"+p.Name+"_hz")
		}
	}
	for _, d := range all {
		cells := []table.Cell{table.Text(d.Path), table.Number(d.Value), table.Text(d.Unit)}
		for _, x := range append([]float64{d.perPercent(), real(d.pole), imag(d.pole), frequency(d.pole)}, d.rates...) {
			cells = append(cells, table.Rounded(x, 5)) // differences hold no more digits
		}
		rows.Add(cells...)
	}
	return rows, at, err
}

// withPole returns a fixed point with the given one of its poles as its Pole.
func withPole(ctx context.Context, r model.Resolved, pole int) (theory.FixedPoint, error) {
	at := theory.FixedPoint{States: r.FixedPoint, Resolved: r}
	linear, err := theory.Linearise(r)
	if err != nil {
		return at, err
	}
	poles, err := linear.Poles(ctx, pole)
	if len(poles) == pole {
		at.Pole = poles[pole-1]
	} else if pole > 1 {
		err = cmp.Or(err, param.Errorf("pole = %d is out of range: this fixed point has %d that matter", pole, len(poles)))
	}
	return at, err
}

// differentiate takes a central difference, or a one-sided one at the end of the parameter's range.
func differentiate(ctx context.Context, recipe model.Recipe, working predict.WorkingPoint, at theory.FixedPoint, p grid.Parameter) derivatives {
	const share = 1e-4 // of the value: the difference's own error is its square, and that of rounding 1e-10 over it
	step, width := max(share*cmp.Or(math.Abs(p.Value), 1), p.Step), 0.0
	sides := [2]theory.FixedPoint{at, at}
	for i, x := range []float64{p.Value - step, p.Value + step} {
		net, err := p.NetworkAt(x)
		if err != nil {
			continue
		}
		if reflect.DeepEqual(net, recipe.Network) {
			width += step
		} else if moved, err := working.Follow(ctx, at.Pole, net, recipe.FixedPoint == 0); err == nil {
			sides[i], width = moved, width+step
		}
	}
	// What lies below the solvers' own scatter is no effect.
	slope := func(before, after, size float64) float64 {
		if math.Abs(after-before) < 1e-9*size {
			after = before
		}
		return (after - before) / width
	}
	d := derivatives{Parameter: p, pole: cmplx.NaN()}
	if before, after := sides[0].Pole, sides[1].Pole; before != 0 && after != 0 {
		d.pole = complex(slope(real(before), real(after), cmplx.Abs(at.Pole)), slope(imag(before), imag(after), cmplx.Abs(at.Pole)))
	}
	for i, state := range at.States {
		d.rates = append(d.rates, slope(sides[0].States[i].Rate, sides[1].States[i].Rate, state.Rate))
	}
	return d
}
