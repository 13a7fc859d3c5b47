package figure

import (
	"image"
	"image/color"
	"math"
	"strings"
	"sync"
	"unicode"

	"codeberg.org/go-fonts/liberation/liberationsansregular"
	"golang.org/x/image/font/opentype"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
)

// pen is the state of a vg.Canvas, shared by the SVG and the PDF one. They draw what figures are
// made of: straight segments with round ends, and text.
type pen struct {
	penState
	saved []penState
}

type penState struct {
	color  color.NRGBA
	width  vg.Length
	dashes []vg.Length
	// A point z lands on the page, whose y runs downwards, at the conjugate of origin + turn·z.
	origin, turn complex128
}

func newPen(height vg.Length) pen {
	return pen{penState: penState{color: Ink, width: 1, origin: complex(0, -float64(height)), turn: 1}}
}

func (p *pen) SetLineWidth(w vg.Length)               { p.width = w }
func (p *pen) SetLineDash(d []vg.Length, _ vg.Length) { p.dashes = d }
func (p *pen) SetColor(c color.Color)                 { p.color = color.NRGBAModel.Convert(c).(color.NRGBA) }
func (p *pen) Translate(by vg.Point)                  { p.origin += p.turn * complex(float64(by.X), float64(by.Y)) }
func (p *pen) Scale(x, _ float64)                     { p.turn *= complex(x, 0) }
func (p *pen) Push()                                  { p.saved = append(p.saved, p.penState) }
func (p *pen) DrawImage(vg.Rectangle, image.Image)    {}

func (p *pen) Pop() {
	last := len(p.saved) - 1
	p.penState, p.saved = p.saved[last], p.saved[:last]
}

func (p *pen) Rotate(angle float64) {
	sin, cos := math.Sincos(angle)
	p.turn *= complex(cos, sin)
}

func (p *pen) onPage(at vg.Point) (x, y float64) {
	z := p.origin + p.turn*complex(float64(at.X), float64(at.Y))
	return real(z), -imag(z)
}

func (p *pen) degrees() float64 {
	return math.Round(math.Atan2(imag(p.turn), real(p.turn)) * 180 / math.Pi)
}

// The one typeface has the widths of Arial and Helvetica, so an SVG need not carry it.
var typeface = font.Font{Typeface: "Liberation", Variant: "Sans"}

var typesetter = sync.OnceValue(func() text.Plain {
	face, err := opentype.Parse(liberationsansregular.TTF)
	if err != nil {
		panic(err) // the font is compiled in
	}
	return text.Plain{Fonts: font.NewCache(font.Collection{{Font: typeface, Face: face}})}
})

// raised are the superscripts that the typeface lacks, and the signs that stand in for them.
var raised = map[rune]string{'⁻': "−", '⁰': "0", '⁹': "9"}

// measurable replaces those superscripts by one that is as wide.
func measurable(s string) string {
	return strings.Map(func(r rune) rune {
		if raised[r] != "" {
			return '²'
		}
		return r
	}, s)
}

func widthOf(style text.Style, s string) vg.Length { return style.Width(measurable(s)) }

func lettering(size vg.Length, c color.NRGBA, x text.XAlignment) text.Style {
	return text.Style{Color: c, Font: font.From(typeface, size), XAlign: x, YAlign: text.YCenter, Handler: typesetter()}
}

// shorten returns one line of text that is no wider than the room.
func shorten(style text.Style, s string, room vg.Length) string {
	const longest = 200
	s = printable(s)
	letters := []rune(s)
	for keep := min(len(letters), longest); keep > 1 && widthOf(style, s) > room; {
		keep -= 1 + keep/20
		s = string(letters[:keep]) + "…"
	}
	return s
}

func printable(s string) string {
	return strings.Map(func(r rune) rune {
		if !unicode.IsGraphic(r) {
			return ' '
		}
		return r
	}, s)
}
