package report

import (
	"slices"
	"strings"

	"github.com/mesosweep/mesosweep/internal/param"
	"github.com/mesosweep/mesosweep/internal/quantity"
	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/internal/table"
	"github.com/mesosweep/mesosweep/internal/warning"
	"github.com/mesosweep/mesosweep/solver/model"
)

// Table returns the rows of summary.csv: for each point in order, one per population, or one if it
// has none. The columns of the SFP and the SNN are always there; those of other sources when a
// point has them.
func Table(points []sweep.Result) table.Table {
	var rows []quantity.Row
	for i := range points {
		populations := points[i].Summary.Populations
		if len(populations) == 0 {
			populations = make([]sweep.Population, 1)
		}
		for j := range populations {
			rows = append(rows, quantity.Row{Result: &points[i], Population: &populations[j]})
		}
	}
	sources := []string{model.SFP, model.SNN}
	sources = append(sources, slices.DeleteFunc(sourcesOf(points), func(name string) bool { return slices.Contains(sources, name) })...)

	t := table.Table{Rows: make([][]table.Cell, len(rows))}
	for _, declared := range summaryColumns(points) {
		for _, c := range declared.ForSources(sources) {
			if c.When != nil && !slices.ContainsFunc(rows, c.When) {
				continue
			}
			t.Columns = append(t.Columns, c.Name)
			for i, r := range rows {
				t.Rows[i] = append(t.Rows[i], c.Cell(r))
			}
		}
	}
	return t
}

func summaryColumns(points []sweep.Result) []quantity.Column {
	type row = quantity.Row
	number := quantity.Number
	text := func(name string, of func(row) string) quantity.Column {
		return quantity.Column{Name: name, Cell: func(r row) table.Cell { return table.Word(of(r)) }}
	}
	theoryAlone := func(r row) bool { return isTheory(*r.Result) }

	columns := []quantity.Column{
		text("label", func(r row) string { return r.Label }),
		text("key", func(r row) string { return r.Key }),
	}
	if len(points) > 0 {
		for _, given := range points[0].Params {
			if given.Name != param.Closure.Name { // its column has the closure that was used
				columns = append(columns, quantity.Column{Name: given.Name, Cell: func(r row) table.Cell { return table.Typed(r.Value(given.Name)) }})
			}
		}
	}
	columns = append(columns,
		text("population", func(r row) string { return r.Population.Name }),
		text("status", func(r row) string { return statusOf(*r.Result) }),
		number("rate_<source>_hz", func(r row) *float64 { return &r.Source.Rate }),
		number("distance_db", func(r row) *float64 { return r.Population.Comparison.Distance }),
		number("noise_floor_db", func(r row) *float64 { return r.Population.Comparison.NoiseFloor }),
		text("verdict", func(r row) string {
			if r.Summary.Status == sweep.Failed && r.Summary.IsBeyondMethod() {
				return sweep.BeyondMethod
			}
			return r.Population.Comparison.Verdict
		}),
		quantity.Column{Name: "rate_theory_hz", Cell: func(r row) table.Cell {
			return table.Number(r.Population.FixedPoint.Rate).If(r.Population.N > 0 && !r.Summary.NoFixedPoint)
		}},
		quantity.Column{Name: "stable", Cell: func(r row) table.Cell { return table.Bool(!isUnstable(*r.Result)).If(r.Summary.Pole != nil) }},
		number("pole_re_per_s", func(r row) *float64 { return new(poleOf(*r.Result).Re) }),
		number("pole_im_per_s", func(r row) *float64 { return new(poleOf(*r.Result).Im) }),
		number("pole_freq_hz", func(r row) *float64 { return new(poleFrequency(*r.Result)) }).If(theoryAlone),
		number("peak_freq_linear_hz", func(r row) *float64 { return r.Population.LinearPeakFreq }).If(theoryAlone),
		number("peak_power_linear", func(r row) *float64 { return r.Population.LinearPeakPower }).If(theoryAlone),
		number("rate_error_<source>_hz", func(r row) *float64 { return r.Source.RateError }),
		number("variance_<source>_hz2", func(r row) *float64 { return &r.Source.Variance }),
	)
	for _, q := range quantity.All {
		columns = append(columns, q.Columns...)
	}
	return append(columns,
		text("reason", func(r row) string { return r.Population.Comparison.Reason }),
		text("warnings", func(r row) string { return strings.Join(warning.Texts(r.Summary.Warnings), " | ") }),
		text("error", func(r row) string { return r.Summary.Error }),
	)
}
