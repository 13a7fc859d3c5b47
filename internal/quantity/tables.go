package quantity

import (
	"cmp"
	"context"
	"io"
	"slices"
	"strings"

	"github.com/mesosweep/mesosweep/internal/figure"
	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/internal/table"
)

// Row is a row of the summary. A point without populations has one row, with an empty Population.
type Row struct {
	*sweep.Result
	Population *sweep.Population
	Source     *sweep.Source // in a column of a source
}

// Column is a column of the summary. One with <source> in its name is repeated for each source, and is
// empty where a population lacks that source.
type Column struct {
	Name string
	Cell func(Row) table.Cell
	// When, if set, leaves the column out unless it holds for some row.
	When func(Row) bool
}

// Number returns a column that is empty where the number is nil.
func Number(name string, of func(Row) *float64) Column {
	return Column{Name: name, Cell: func(r Row) table.Cell { return table.Optional(of(r)) }}
}

// rareNumber is a Number that is left out if it is empty throughout.
func rareNumber(name string, of func(Row) *float64) Column {
	return Number(name, of).If(func(r Row) bool { return of(r) != nil })
}

// estimateColumns returns a column for an estimate and one for each end of its interval, for the rows that have it.
func estimateColumns(name, unit string, of func(*sweep.Source) *sweep.Measured) (columns []Column) {
	for i, end := range []string{"", "_min", "_max"} {
		column := Number(name+"_"+sourceMark+end+unit, func(r Row) *float64 {
			e := cmp.Or(of(r.Source), &sweep.Measured{})
			return []*float64{e.Value, e.Low, e.High}[i]
		})
		columns = append(columns, column.If(func(r Row) bool { return of(r.Source) != nil }))
	}
	return columns
}

func describeEstimate(e sweep.Measured) string {
	switch {
	case e.Value == nil:
		return "–"
	case e.Low == nil || e.High == nil:
		return figure.Number(*e.Value, 3)
	}
	return figure.Number(*e.Value, 3) + " (" + figure.Number(*e.Low, 3) + " to " + figure.Number(*e.High, 3) + ")"
}

// If returns the column with a When.
func (c Column) If(when func(Row) bool) Column {
	c.When = when
	return c
}

const sourceMark = "<source>"

// ForSources returns the column itself or, if its name has <source>, one for each source.
func (c Column) ForSources(sources []string) (columns []Column) {
	if !strings.Contains(c.Name, sourceMark) {
		return []Column{c}
	}
	for _, name := range sources {
		own := Column{Name: strings.Replace(c.Name, sourceMark, name, 1), Cell: func(r Row) table.Cell {
			if r.Source = r.Population.Source(name); r.Source == nil {
				return table.Cell{}
			}
			return c.Cell(r)
		}}
		if c.When != nil {
			own.When = func(r Row) bool {
				r.Source = cmp.Or(r.Population.Source(name), &sweep.Source{})
				return c.When(r)
			}
		}
		columns = append(columns, own)
	}
	return columns
}

// Table is a file with one kind of a point's curves in full, unsmoothed.
type Table struct {
	File    string
	Columns []string
	Always  bool // it is written even without rows
	Rows    func(c sweep.Curves, add addRow)
}

// addRow reports whether more rows are wanted. A table that can be long must heed that.
type addRow func(...table.Cell) bool

// of begins the row with a curve's origin.
func (add addRow) of(o sweep.Origin, cells ...table.Cell) bool {
	return add(slices.Concat([]table.Cell{table.Text(o.Population), table.Text(o.Source)}, cells)...)
}

// Applies reports whether a point has the table.
func (t Table) Applies(c sweep.Curves) bool {
	found := t.Always
	t.Rows(c, func(...table.Cell) bool {
		found = true
		return false
	})
	return found
}

// WriteCSV writes the table of a point row by row, since a large network has millions.
func (t Table) WriteCSV(ctx context.Context, w io.Writer, c sweep.Curves) error {
	out := table.NewCSVWriter(w, t.Columns)
	t.Rows(c, func(cells ...table.Cell) bool { return ctx.Err() == nil && out.Write(cells) == nil })
	return cmp.Or(ctx.Err(), out.Flush())
}
