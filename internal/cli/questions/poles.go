package questions

import (
	"context"
	"errors"

	"github.com/mesosweep/mesosweep/internal/param"
	"github.com/mesosweep/mesosweep/internal/predict"
	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/internal/table"
	"github.com/mesosweep/mesosweep/internal/warning"
	"github.com/mesosweep/mesosweep/solver/model"
	"github.com/mesosweep/mesosweep/solver/theory"
)

// Poles follows the rightmost poles along a campaign's one axis.
func Poles(ctx context.Context, predictor *predict.Predictor, c sweep.Campaign, count int) (table.Table, []warning.Warning, error) {
	axis := param.KJ.Name
	switch {
	case len(c.Axes) > 1:
		return table.Table{}, nil, param.Errorf("poles are followed along one parameter, and %d are swept", len(c.Axes))
	case c.Points[0].Recipe.FixedPoint != 0:
		return table.Table{}, nil, param.Errorf("poles are followed at the default fixed point: for another, use `starter theory stability`")
	case len(c.Axes) == 1:
		axis = c.Axes[0].Name
	}
	indices := make([]float64, len(c.Points))
	for i := range indices {
		indices[i] = float64(i)
	}
	var warnings []warning.Warning
	var beyond []error
	byIndex := func(i float64) (model.Resolved, error) {
		recipe := c.Points[int(i)].Recipe
		if _, err := predictor.Resolve(ctx, recipe); err != nil {
			return model.Resolved{}, err
		}
		at, err := predictor.WorkingPoint(ctx, recipe)
		if errors.Is(err, model.ErrBeyondMethod) {
			beyond = append(beyond, err)
			return model.Resolved{}, nil
		}
		if (i == 0 || int(i) == len(indices)-1) && err == nil && at.Correction == nil {
			warnings = append(warnings, rangeWarnings(ctx, recipe.Network)...)
		}
		return at.Resolved, err
	}
	poles, err := theory.FollowPoles(ctx, byIndex, indices, count)
	rows := table.Table{Columns: []string{axis, "branch", "re_per_s", "im_per_s", "freq_hz"}}
	for i, branches := range poles {
		for branch, pole := range branches {
			rows.Add(append([]table.Cell{table.Typed(c.Points[i].Value(axis)), table.Int(branch + 1)}, numbers(real(pole), imag(pole), frequency(pole))...)...)
		}
	}
	if len(beyond) == len(indices) {
		return rows, nil, beyond[0]
	} else if len(beyond) > 0 {
		warnings = append(warnings, leftOut(float64(len(beyond))/float64(len(indices)), beyond[0]))
	}
	return rows, warnings, err
}

func leftOut(share float64, cause error) warning.Warning {
	return warning.New(warning.BeyondMethod, warning.Values{"share": share}, "About %.0f%% of the range is left out, as it is %v.", 100*share, cause)
}

// rangeWarnings returns those that the white closure has for a network's fixed points.
func rangeWarnings(ctx context.Context, net model.Network) (warnings []warning.Warning) {
	points, _ := theory.FixedPoints(ctx, net) // without one, there is nothing to warn of
	for _, point := range points {
		warnings = append(warnings, theory.Warnings(point.Resolved, point.Pole)...)
	}
	return warnings
}
