package figure

import (
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// The layout of a panel, in points. At a point per pixel, one panel fills a phone's screen.
const (
	panelWidth  vg.Length = 340
	bodyHeight  vg.Length = 222 // the data and the horizontal axis
	axisHeight  vg.Length = 38
	axisWidth   vg.Length = 52
	titleHeight vg.Length = 24
	keyHeight   vg.Length = 14 // a row of the legend
	margin      vg.Length = 12
	smallText   vg.Length = 10.5
	labelText   vg.Length = 11.5
	titleText   vg.Length = 12.5
)

var dashes = []vg.Length{4, 3.6}

// frame is the data area of a panel that is being drawn.
type frame struct {
	draw.Canvas
	x, y scale
	heat *Heat
}

// headroom is the height above the data, which is the same in all panels so that they line up.
func (f Figure) headroom() vg.Length {
	rows := 0
	for _, p := range f.Panels {
		if keys := legend(p); len(keys) > 0 {
			rows = max(rows, keys[len(keys)-1].row+1)
		}
	}
	return titleHeight + vg.Length(rows)*keyHeight + 4
}

func (f Figure) size() (width, height vg.Length) {
	columns, rows := f.Grid()
	return vg.Length(columns) * panelWidth, vg.Length(rows) * (bodyHeight + f.headroom())
}

func (f Figure) letter(panel int) string {
	if len(f.Panels) < 2 || len(f.Panels) > 26 {
		return ""
	}
	return "(" + string(rune('a'+panel)) + ") "
}

func (f Figure) draw(c vg.Canvas) {
	width, height := f.size()
	c.SetColor(white)
	c.Fill(vg.Rectangle{Max: vg.Point{X: width, Y: height}}.Path())
	columns, rows := f.Grid()
	head := f.headroom()
	for i, p := range f.Panels {
		c.Push()
		c.Translate(vg.Point{X: vg.Length(i%columns) * panelWidth, Y: vg.Length(rows-1-i/columns) * (bodyHeight + head)})
		drawPanel(c, p, f.letter(i), head)
		c.Pop()
	}
}

func drawPanel(c vg.Canvas, p Panel, letter string, head vg.Length) frame {
	f := newFrame(c, p)
	title := lettering(titleText, Ink, text.XLeft)
	f.write(title, 4, bodyHeight+head-titleHeight/2-1, shorten(title, letter+p.Title, panelWidth-8))
	if !p.hasData() {
		f.fill(blankColor, f.Path())
		message := lettering(labelText, Grey, text.XCenter)
		if p.Empty == "" {
			p.Empty = "No data"
		}
		f.write(message, f.Center().X, f.Center().Y, shorten(message, p.Empty, f.Rectangle.Size().X))
		return f
	}
	f.drawLegend(legend(p), bodyHeight+head-titleHeight-keyHeight/2)
	for _, zone := range p.Zones {
		f.fill(faint(zone.Color, zoneAlpha), box(f.x.within(zone.From), f.Min.Y, f.x.within(zone.To), f.Max.Y).Path())
	}
	if p.Heat != nil {
		f.drawHeat()
	}
	f.drawAxes()
	for _, s := range p.Series {
		f.drawBand(s)
	}
	for _, s := range p.Series {
		f.drawSeries(s)
	}
	for _, rule := range p.Rules {
		f.drawRule(rule)
	}
	for _, note := range p.Notes {
		f.drawNote(note)
	}
	return f
}

func (p Panel) hasData() bool {
	if p.Heat != nil {
		return slices.ContainsFunc(p.Heat.Z, func(row []float64) bool { return slices.ContainsFunc(row, p.Heat.Scale.shows) })
	}
	for _, s := range p.Series {
		for i := range s.Y {
			if p.X.shows(s.X[i]) && p.Y.shows(s.Y[i]) {
				return true
			}
		}
	}
	return false
}

func newFrame(c vg.Canvas, p Panel) frame {
	var xs, ys [][]float64
	xMargin, yMargin, right := 0.0, 0.06, panelWidth-margin
	for _, s := range p.Series {
		xs, ys = append(xs, s.X), append(ys, s.Y, s.Low, s.High)
		if s.Style.marked() {
			xMargin = 0.05
		}
	}
	for _, rule := range p.Rules {
		if rule.Horizontal {
			ys = append(ys, []float64{rule.At})
		}
	}
	if h := p.Heat; h != nil {
		xs, ys = [][]float64{p.X.outerEdges(h.X)}, [][]float64{p.Y.outerEdges(h.Y)}
		xMargin, yMargin, right = 0, 0, panelWidth-barRoom
	}
	f := frame{x: p.X.fit(xMargin, xs...), y: p.Y.fit(yMargin, ys...), heat: p.Heat}
	left := axisWidth
	for _, tick := range f.y.ticks() {
		left = max(left, min(lettering(smallText, Ink, text.XRight).Width(tick.Label), 60)+26)
	}
	f.Canvas = draw.Canvas{Canvas: c, Rectangle: box(left, axisHeight, right, bodyHeight)}
	f.x.from, f.x.to, f.y.from, f.y.to = left, right, axisHeight, bodyHeight
	return f
}

func (f frame) drawAxes() {
	var grid, marks vg.Path
	below, beside := lettering(smallText, Ink, text.XCenter), lettering(smallText, Ink, text.XRight)
	var taken vg.Length // labels that would overlap are left out
	for _, tick := range f.x.ticks() {
		x, length := f.x.at(tick.Value), vg.Length(2)
		label := shorten(below, tick.Label, 90)
		if half := below.Width(label) / 2; label != "" && x-half > taken {
			f.write(below, min(x, panelWidth-half), f.Min.Y-11, label)
			segment(&grid, x, f.Min.Y, x, f.Max.Y)
			taken, length = x+half+5, 4
		}
		segment(&marks, x, f.Min.Y, x, f.Min.Y-length)
	}
	taken = 0
	for _, tick := range f.y.ticks() {
		y, length := f.y.at(tick.Value), vg.Length(2)
		if tick.Label != "" && y > taken {
			f.write(beside, f.Min.X-6, y, shorten(beside, tick.Label, 60))
			segment(&grid, f.Min.X, y, f.Max.X, y)
			taken, length = y+smallText+1, 4
		}
		segment(&marks, f.Min.X, y, f.Min.X-length, y)
	}
	if f.heat == nil {
		f.stroke(gridColor, 0.6, nil, grid)
	}
	segment(&marks, f.Min.X, f.Max.Y, f.Min.X, f.Min.Y)
	marks.Line(vg.Point{X: f.Max.X, Y: f.Min.Y})
	f.stroke(Grey, 0.8, nil, marks)
	title := lettering(labelText, Ink, text.XCenter)
	f.write(title, f.Center().X, f.Min.Y-26, shorten(title, f.x.Title(), f.Rectangle.Size().X))
	f.writeUpwards(10, f.y.Title())
}

func (f frame) writeUpwards(x vg.Length, s string) {
	style := lettering(labelText, Ink, text.XCenter)
	s = shorten(style, s, f.Rectangle.Size().Y+2*margin)
	style.Rotation = math.Pi / 2
	f.write(style, x, f.Center().Y, s)
}

func (r Rule) color() color.NRGBA {
	if r.Color.A == 0 {
		return Grey
	}
	return r.Color
}

func (f frame) drawRule(r Rule) {
	var path vg.Path
	if r.Horizontal && f.y.holds(r.At) {
		segment(&path, f.Min.X, f.y.at(r.At), f.Max.X, f.y.at(r.At))
	} else if !r.Horizontal && f.x.holds(r.At) {
		segment(&path, f.x.at(r.At), f.Min.Y, f.x.at(r.At), f.Max.Y)
	}
	f.stroke(r.color(), 0.8, dashes, path)
}

func (f frame) drawNote(n Note) {
	if !f.x.holds(n.X) || !f.y.holds(n.Y) {
		return
	}
	style := lettering(smallText, Ink, text.XCenter)
	half := style.Width(n.Text)/2 + 3
	x, y := min(max(f.x.at(n.X), f.Min.X+half+2), f.Max.X-half-2), min(max(f.y.at(n.Y), f.Min.Y+9), f.Max.Y-9)
	f.fill(faint(white, 215), box(x-half, y-7, x+half, y+7).Path())
	f.write(style, x, y, printable(n.Text))
}

// area returns where a link can be clicked.
func (f frame) area(l Link) (vg.Rectangle, bool) {
	if !f.x.holds(l.X) || !f.y.holds(l.Y) {
		return vg.Rectangle{}, false
	}
	if f.heat != nil {
		column, row := slices.Index(f.heat.X, l.X), slices.Index(f.heat.Y, l.Y)
		if column >= 0 && row >= 0 {
			return f.cell(column, row), true
		}
	}
	x, y := f.x.at(l.X), f.y.at(l.Y)
	return box(x-5, y-5, x+5, y+5), true
}

func (f frame) write(style text.Style, x, y vg.Length, s string) {
	f.FillText(style, vg.Point{X: x, Y: y}, s)
}

func (f frame) stroke(c color.NRGBA, width vg.Length, pattern []vg.Length, path vg.Path) {
	f.SetLineStyle(draw.LineStyle{Color: c, Width: width, Dashes: pattern})
	f.Stroke(path)
}

func (f frame) fill(c color.NRGBA, path vg.Path) {
	f.SetColor(c)
	f.Fill(path)
}

func segment(path *vg.Path, x0, y0, x1, y1 vg.Length) {
	path.Move(vg.Point{X: x0, Y: y0})
	path.Line(vg.Point{X: x1, Y: y1})
}

func box(x0, y0, x1, y1 vg.Length) vg.Rectangle {
	return vg.Rectangle{Min: vg.Point{X: x0, Y: y0}, Max: vg.Point{X: x1, Y: y1}}
}
