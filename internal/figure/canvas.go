package figure

import (
	"image/color"
	"math"

	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// pen is the state of a vg.Canvas, shared by the SVG and the PDF one. They draw what figures are
// made of: straight segments with round ends, text and images.
type pen struct {
	penState
	saved []penState
}

type penState struct {
	color  color.NRGBA
	width  vg.Length
	dashes []vg.Length
	// A point z lands on the page, whose y runs downwards, at the conjugate of origin + rotation·z.
	origin, rotation complex128
}

func newPen(height vg.Length) pen {
	return pen{penState: penState{color: Ink, width: 1, origin: complex(0, -float64(height)), rotation: 1}}
}

func (p *pen) SetLineWidth(w vg.Length)               { p.width = w }
func (p *pen) SetLineDash(d []vg.Length, _ vg.Length) { p.dashes = d }
func (p *pen) SetColor(c color.Color)                 { p.color = color.NRGBAModel.Convert(c).(color.NRGBA) }
func (p *pen) Translate(by vg.Point)                  { p.origin += p.rotation * complex(float64(by.X), float64(by.Y)) }
func (p *pen) Scale(x, _ float64)                     { p.rotation *= complex(x, 0) }
func (p *pen) Push()                                  { p.saved = append(p.saved, p.penState) }

func (p *pen) Pop() {
	last := len(p.saved) - 1
	p.penState, p.saved = p.saved[last], p.saved[:last]
}

func (p *pen) Rotate(angle float64) {
	sin, cos := math.Sincos(angle)
	p.rotation *= complex(cos, sin)
}

func (p *pen) onPage(at vg.Point) (x, y float64) {
	z := p.origin + p.rotation*complex(float64(at.X), float64(at.Y))
	return real(z), -imag(z)
}

func (p *pen) degrees() float64 {
	return math.Round(math.Atan2(imag(p.rotation), real(p.rotation)) * 180 / math.Pi)
}

func (f frame) write(style text.Style, x, y vg.Length, s string) {
	if style.Rotation == 0 {
		x, style.XAlign = x+vg.Length(style.XAlign)*widthOf(style, s), text.XLeft
	}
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

func polyline(path *vg.Path, line []vg.Point) {
	for i, at := range line {
		if i == 0 {
			path.Move(at)
		} else {
			path.Line(at)
		}
	}
}

func box(x0, y0, x1, y1 vg.Length) vg.Rectangle {
	return vg.Rectangle{Min: vg.Point{X: x0, Y: y0}, Max: vg.Point{X: x1, Y: y1}}
}
