package report

import (
	"cmp"
	"slices"

	"github.com/mesosweep/mesosweep/internal/quantity"
	"github.com/mesosweep/mesosweep/internal/sweep"
)

// pageRows is how many rows of the list of points are visible at a time.
const pageRows = 15

// listView is the table of all points.
type listView struct {
	Columns  []string
	Rows     []listRow
	PageRows int
}

type listRow struct {
	pointLink
	Outcome string
	Cells   []string
}

func listOf(points []sweep.Result) listView {
	list := listView{PageRows: pageRows}
	names := sourcesOf(points)
	slices.Reverse(names)
	several, paired := len(populationsOf(points)) > 1, checkOf(names) != ""
	if paired {
		list.Columns = append(list.Columns, "Distance (dB)", "Noise floor (dB)")
	}
	for _, name := range names {
		list.Columns = append(list.Columns, quantity.LookOf(name).Title+" rate (Hz)")
	}
	for _, name := range quantity.FCSources {
		list.Columns = append(list.Columns, quantity.LookOf(name).Title+" FC, r")
	}
	list.Columns = append(list.Columns, "Peak (Hz)", "Fixed point")
	if several {
		list.Columns = append(list.Columns, "Population shown")
	}
	for i, p := range points {
		pop := worstPopulation(p)
		row := listRow{pointLink: pointLink{anchor(i), p.Label}, Outcome: outcomeOf(p)}
		if paired {
			row.Cells = append(row.Cells, twoDecimals(pop.Comparison.Distance), twoDecimals(pop.Comparison.NoiseFloor))
		}
		for _, name := range names {
			var rate *float64
			if s := pop.Source(name); s != nil {
				rate = &s.Rate
			}
			row.Cells = append(row.Cells, twoDecimals(rate))
		}
		for _, name := range quantity.FCSources {
			row.Cells = append(row.Cells, twoDecimals(p.Summary.FCOf(name).BoldMatch))
		}
		peak := cmp.Or(pop.Source(mainSource(names)), &sweep.Source{}).PeakFreq
		row.Cells = append(row.Cells, twoDecimals(peak), stabilityWord(p))
		if several {
			row.Cells = append(row.Cells, pop.Name)
		}
		list.Rows = append(list.Rows, row)
	}
	list.dropEmptyColumns()
	return list
}

func (l *listView) dropEmptyColumns() {
	for i := range slices.Backward(l.Columns) {
		if slices.ContainsFunc(l.Rows, func(row listRow) bool { return row.Cells[i] != unknown }) {
			continue
		}
		l.Columns = slices.Delete(l.Columns, i, i+1)
		for j := range l.Rows {
			l.Rows[j].Cells = slices.Delete(l.Rows[j].Cells, i, i+1)
		}
	}
}
