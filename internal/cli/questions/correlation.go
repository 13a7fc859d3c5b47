package questions

import (
	"context"

	"github.com/mesosweep/mesosweep/internal/param"
	"github.com/mesosweep/mesosweep/internal/predict"
	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/internal/table"
	"github.com/mesosweep/mesosweep/solver/model"
)

// Correlation gives the functional connectivity of linear theory, in the columns of fc.csv.
var Correlation = Question{
	Columns:           []string{"source", "signal", "region", "with", "correlation"},
	RowsPerPopulation: 50,
	Ask: func(ctx context.Context, predictor *predict.Predictor, recipe model.Recipe) (a Answer, err error) {
		regions := recipe.Network.Regions()
		if len(regions) < 2 {
			return a, param.Errorf("correlations are those between regions, and this network has %d: give it regions, or give each population a region", len(regions))
		}
		var point numbered
		if point.Resolved, err = predictor.Resolve(ctx, recipe); err != nil {
			return a, err
		}
		if _, err := a.settle(ctx, predictor, recipe, &point, true); err != nil {
			return a, err
		}
		correlations, err := predictor.Correlations(ctx, recipe, point.Resolved)
		for _, signal := range []struct {
			name   string
			matrix [][]float64
		}{{"rate", correlations.Rate}, {"bold", correlations.Bold}} {
			for i, row := range signal.matrix {
				for j := i + 1; j < len(row); j++ {
					a.add(table.Text(sweep.Linear), table.Text(signal.name), table.Text(regions[i].Name), table.Text(regions[j].Name), table.Number(row[j]))
				}
			}
		}
		return a, err
	},
}
