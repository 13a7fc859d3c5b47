package figure

import (
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

var dashes = []vg.Length{4, 3.6}

// frame is the data area of a panel that is being drawn.
type frame struct {
	draw.Canvas
	x, y  scale
	heat  *Heat
	width vg.Length // of the whole panel
}

func drawPanel(c vg.Canvas, p Panel, at slot) frame {
	f := newFrame(c, p, at)
	title := textStyle(titleText, Ink, text.XLeft)
	f.write(title, 4, f.Max.Y+at.header-titleHeight/2-1, shorten(title, at.letter+p.Title, f.width-8))
	if !p.HasData() {
		f.fill(blankColor, f.Path())
		message := textStyle(labelText, Grey, text.XCenter)
		if p.Empty == "" {
			p.Empty = "No data"
		}
		f.write(message, f.Center().X, f.Center().Y, shorten(message, p.Empty, f.Rectangle.Size().X))
		return f
	}
	f.drawLegend(legend(p), f.Max.Y+at.header-titleHeight-legendRowHeight/2)
	for _, zone := range p.Zones {
		f.drawZone(zone)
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

// HasData reports whether the panel has anything to draw.
func (p Panel) HasData() bool {
	if p.Heat != nil {
		return slices.ContainsFunc(p.Heat.Z, func(row []float64) bool { return slices.ContainsFunc(row, p.Heat.Scale.canShow) })
	}
	for _, s := range p.Series {
		for i := range s.Y {
			if p.X.canShow(s.X[i]) && p.Y.canShow(s.Y[i]) {
				return true
			}
		}
	}
	return false
}

func newFrame(c vg.Canvas, p Panel, at slot) frame {
	width, top := at.size().X, at.size().Y-at.header
	var xs, ys [][]float64
	xMargin, yMargin, right := 0.0, 0.06, width-margin
	for _, s := range p.Series {
		xs, ys = append(xs, s.X), append(ys, s.Y, s.Low, s.High)
		if s.Style.hasMarkers() {
			xMargin = 0.05
		}
	}
	for _, rule := range p.Rules {
		if rule.Horizontal {
			ys = append(ys, []float64{rule.At})
		}
	}
	if len(p.Zones) > 0 {
		yMargin = 0.12 // leaves room for their names
	}
	if h := p.Heat; h != nil {
		xs, ys = [][]float64{p.X.outerEdges(h.X)}, [][]float64{p.Y.outerEdges(h.Y)}
		xMargin, yMargin, right = 0, 0, width-colorBarWidth
	}
	f := frame{x: p.X.fit(xMargin, xs...), y: p.Y.fit(yMargin, ys...), heat: p.Heat, width: width}
	left := axisWidth
	for _, tick := range f.y.ticks() {
		left = max(left, min(widthOf(textStyle(smallText, Ink, text.XRight), tick.Label), 60)+26)
	}
	f.Canvas = draw.Canvas{Canvas: c, Rectangle: box(left, axisHeight, right, top)}
	f.x.from, f.x.to, f.y.from, f.y.to = left, right, axisHeight, top
	if p.Y.Falling {
		f.y.from, f.y.to = top, axisHeight
	}
	return f
}

func (f frame) drawAxes() {
	var grid, marks vg.Path
	below, beside := textStyle(smallText, Ink, text.XCenter), textStyle(smallText, Ink, text.XRight)
	var labelsEnd vg.Length // labels that would overlap are left out
	for _, tick := range f.x.ticks() {
		x, length := f.x.at(tick.Value), vg.Length(2)
		label := shorten(below, tick.Label, 90)
		if half := below.Width(label) / 2; label != "" && x-half > labelsEnd {
			f.write(below, min(x, f.width-half), f.Min.Y-11, label)
			segment(&grid, x, f.Min.Y, x, f.Max.Y)
			labelsEnd, length = x+half+5, 4
		}
		segment(&marks, x, f.Min.Y, x, f.Min.Y-length)
	}
	labelsEnd = 0
	upwards := f.y.ticks()
	if f.y.Falling {
		slices.Reverse(upwards)
	}
	for _, tick := range upwards {
		y, length := f.y.at(tick.Value), vg.Length(2)
		if tick.Label != "" && y > labelsEnd {
			f.write(beside, f.Min.X-6, y, shorten(beside, tick.Label, 60))
			segment(&grid, f.Min.X, y, f.Max.X, y)
			labelsEnd, length = y+smallText+1, 4
		}
		segment(&marks, f.Min.X, y, f.Min.X-length, y)
	}
	if f.heat == nil {
		f.stroke(gridColor, 0.6, nil, grid)
	}
	segment(&marks, f.Min.X, f.Max.Y, f.Min.X, f.Min.Y)
	marks.Line(vg.Point{X: f.Max.X, Y: f.Min.Y})
	f.stroke(Grey, 0.8, nil, marks)
	title := textStyle(labelText, Ink, text.XCenter)
	f.write(title, f.Center().X, f.Min.Y-26, shorten(title, f.x.Title(), f.Rectangle.Size().X))
	f.writeUpwards(10, f.y.Title())
}

func (f frame) writeUpwards(x vg.Length, s string) {
	style := textStyle(labelText, Ink, text.XCenter)
	s = shorten(style, s, f.Rectangle.Size().Y+2*margin)
	style.Rotation = math.Pi / 2
	f.write(style, x, f.Center().Y, s)
}

func (f frame) drawZone(z Zone) {
	area := box(f.x.clamped(z.From), f.Min.Y, f.x.clamped(z.To), f.Max.Y)
	f.fill(withAlpha(z.Color, 26), area.Path())
	if style := textStyle(smallText, Grey, text.XLeft); style.Width(z.Name)+6 < area.Size().X {
		f.write(style, area.Min.X+4, area.Max.Y-8, printable(z.Name))
	}
}

func (r Rule) color() color.NRGBA {
	if r.Color.A == 0 {
		return Grey
	}
	return r.Color
}

func (f frame) drawRule(r Rule) {
	var path vg.Path
	if r.Horizontal && f.y.inRange(r.At) {
		segment(&path, f.Min.X, f.y.at(r.At), f.Max.X, f.y.at(r.At))
	} else if !r.Horizontal && f.x.inRange(r.At) {
		segment(&path, f.x.at(r.At), f.Min.Y, f.x.at(r.At), f.Max.Y)
	}
	f.stroke(r.color(), 0.8, dashes, path)
}

func (f frame) drawNote(n Note) {
	if !f.x.inRange(n.X) || !f.y.inRange(n.Y) {
		return
	}
	style := textStyle(smallText, Ink, text.XCenter)
	half := style.Width(n.Text)/2 + 3
	x, y := min(max(f.x.at(n.X), f.Min.X+half+2), f.Max.X-half-2), min(max(f.y.at(n.Y), f.Min.Y+9), f.Max.Y-9)
	f.fill(withAlpha(white, 215), box(x-half, y-7, x+half, y+7).Path())
	f.write(style, x, y, printable(n.Text))
}

// area returns where a link can be clicked.
func (f frame) area(l Link) (vg.Rectangle, bool) {
	if !f.x.inRange(l.X) || !f.y.inRange(l.Y) {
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
