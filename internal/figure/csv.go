package figure

import (
	"bytes"
	"math"

	"github.com/mesosweep/mesosweep/internal/table"
)

// CSV returns every drawn number, a row each. Low and high are a band or an error bar; z is the
// value of a heat map's cell, unless that is drawn as an image.
func (f Figure) CSV() []byte {
	t := table.Table{Columns: []string{"panel", "series", "x_axis", "y_axis", "x", "y", "low", "high", "z"}}
	for i, p := range f.Panels {
		add := func(series string, x, y float64, low, high, z table.Cell) {
			t.Add(table.Text(f.letter(i)+p.Title), table.Text(series), table.Text(p.X.Title()), table.Text(p.Y.Title()),
				p.X.cell(x), p.Y.cell(y), low, high, z)
		}
		var none table.Cell
		for _, s := range p.Series {
			for j := range s.Y {
				low, high := none, none
				if len(s.Low) > 0 {
					low, high = table.Single(s.Low[j]), table.Single(s.High[j])
				}
				if finite(s.X[j]) && finite(s.Y[j]) {
					add(s.Name, s.X[j], s.Y[j], low, high, none)
				}
			}
		}
		if h := p.Heat; h != nil && !p.isPicture() {
			for row, y := range h.Y {
				for column, x := range h.X {
					add(h.Scale.Title(), x, y, none, none, table.Single(h.Z[row][column]))
				}
			}
			for _, end := range h.contour(p.X, p.Y) {
				add(h.Boundary, p.X.untransform(end[0]), p.Y.untransform(end[1]), none, none, none)
			}
		}
	}
	var out bytes.Buffer
	_ = t.WriteCSV(&out) // a buffer takes everything
	return out.Bytes()
}

func (a Axis) cell(v float64) table.Cell {
	if v >= 0 && v < float64(len(a.Words)) && v == math.Trunc(v) {
		return table.Text(a.Words[int(v)])
	}
	return table.Single(v)
}
