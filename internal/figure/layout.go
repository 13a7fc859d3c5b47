package figure

import "gonum.org/v1/plot/vg"

// Lengths in points. At a point per pixel, one panel fills a phone's screen.
const (
	panelWidth      vg.Length = 340
	bodyHeight      vg.Length = 222 // the data and the horizontal axis
	axisHeight      vg.Length = 38
	axisWidth       vg.Length = 52
	titleHeight     vg.Length = 24
	legendRowHeight vg.Length = 14 // a row of the legend
	margin          vg.Length = 12
	smallText       vg.Length = 10.5
	labelText       vg.Length = 11.5
	titleText       vg.Length = 12.5
)

// slot is a panel's place in the grid, counted from the top left.
type slot struct {
	column, row, span int
	letter            string
	header            vg.Length // above the data; the same in all panels, so that they line up
}

func (s slot) size() vg.Point {
	return vg.Point{X: panelWidth, Y: bodyHeight + s.header}.Scale(vg.Length(s.span))
}

// Width returns the number of columns.
func (f Figure) Width() int {
	switch count := len(f.Panels); {
	case f.Lead:
		return min(2*max(count, 1), 4)
	case f.Columns > 0:
		return f.Columns
	case count == 5 || count == 6 || count == 9:
		return 3
	default:
		return min(max(count, 1), 4)
	}
}

// layout returns the panels' slots and the size of the figure.
func (f Figure) layout() ([]slot, vg.Point) {
	legendRows := 0
	for _, p := range f.Panels {
		if entries := legend(p); len(entries) > 0 {
			legendRows = max(legendRows, entries[len(entries)-1].row+1)
		}
	}
	header := titleHeight + vg.Length(legendRows)*legendRowHeight + 4
	slots := make([]slot, len(f.Panels))
	columns, rows, cell := f.Width(), 1, 0
	for i := range slots {
		for f.Lead && i > 0 && cell < 2*columns && cell%columns < 2 { // under the lead panel
			cell++
		}
		s := slot{column: cell % columns, row: cell / columns, span: 1, letter: f.letter(i), header: header}
		if f.Lead && i == 0 {
			s.span = 2
		}
		slots[i], rows, cell = s, max(rows, s.row+s.span), cell+1
	}
	return slots, vg.Point{X: vg.Length(columns) * panelWidth, Y: vg.Length(rows) * (bodyHeight + header)}
}

// letter returns the "(a) " that precedes a panel's title, if the figure uses them.
func (f Figure) letter(panel int) string {
	if len(f.Panels) < 2 || len(f.Panels) > 26 {
		return ""
	}
	return "(" + string(rune('a'+panel)) + ") "
}

func (f Figure) draw(c vg.Canvas, slots []slot, size vg.Point) {
	c.SetColor(white)
	c.Fill(vg.Rectangle{Max: size}.Path())
	for i, s := range slots {
		c.Push()
		c.Translate(vg.Point{X: vg.Length(s.column) * panelWidth, Y: size.Y - vg.Length(s.row+s.span)*(bodyHeight+s.header)})
		drawPanel(c, f.Panels[i], s)
		c.Pop()
	}
}
