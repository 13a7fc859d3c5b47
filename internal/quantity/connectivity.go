package quantity

import (
	"iter"
	"slices"

	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/internal/table"
	"github.com/mesosweep/mesosweep/solver/model"
)

// FCSources lists the sources that can have a functional connectivity, in the order of its columns.
var FCSources = []string{model.SFP, model.SNN, sweep.Recording, sweep.Linear}

// connectivity is the correlations between the regions' mean rates, and between their BOLD signals. It belongs to a
// whole source, so package assess takes it beside the spectra, and package report draws its matrices.
var connectivity = Quantity{
	Columns: slices.Concat(
		fcColumns("fc_r_", true, func(fc sweep.FC) *float64 { return fc.BoldMatch }),
		fcColumns("fc_rate_r_", true, func(fc sweep.FC) *float64 { return fc.RateMatch }),
		fcColumns("fc_mean_", false, func(fc sweep.FC) *float64 { return fc.BoldMean }),
		fcColumns("fc_rate_mean_", false, func(fc sweep.FC) *float64 { return fc.RateMean }),
	),
	Table: &Table{File: "fc.csv", Columns: []string{"source", "signal", "region", "with", "correlation"}, Rows: fcRows},
}

// fcDynamics is how the functional connectivity of the BOLD signals changes over time.
var fcDynamics = Quantity{Table: &Table{File: "fcd.csv", Columns: []string{"source", "time_s", "with_time_s", "correlation"}, Rows: fcdRows}}

// fcColumns has a column for each source that has regions, even if it is empty. Scripts can then rely on it.
func fcColumns(prefix string, needsMeasured bool, of func(sweep.FC) *float64) (columns []Column) {
	for _, source := range FCSources {
		column := Number(prefix+source, func(r Row) *float64 { return of(r.Summary.FCOf(source)) })
		columns = append(columns, column.If(func(r Row) bool {
			return r.Summary.FCOf(source).Source != "" && (!needsMeasured || r.Recipe.MeasuredFC != nil)
		}))
	}
	return columns
}

func fcRows(c sweep.Curves, add addRow) {
	for _, s := range c.Connectivity {
		for signal, pairs := range []sweep.Packed{s.Rate, s.Bold} {
			name := table.Text([]string{"rate", "bold"}[signal])
			for pair, x := range eachPair(pairs, len(c.Regions)) {
				if !add(table.Text(s.Source), name, table.Text(c.Regions[pair[0]]), table.Text(c.Regions[pair[1]]), table.Single(x)) {
					return
				}
			}
		}
	}
}

func fcdRows(c sweep.Curves, add addRow) {
	for _, s := range c.Connectivity {
		if s.FCD == nil {
			continue
		}
		for pair, x := range eachPair(s.FCD.Pairs, len(s.FCD.Times)) {
			add(table.Text(s.Source), table.Number(s.FCD.Times[pair[0]]), table.Number(s.FCD.Times[pair[1]]), table.Single(x))
		}
	}
}

// eachPair yields the row, the column and the value of each entry above the diagonal of a matrix.
func eachPair(values sweep.Packed, size int) iter.Seq2[[2]int, float64] {
	return func(yield func([2]int, float64) bool) {
		row, column := 0, 0
		for _, x := range values {
			if column++; column == size {
				row, column = row+1, row+2
			}
			if !yield([2]int{row, column}, float64(x)) {
				return
			}
		}
	}
}
