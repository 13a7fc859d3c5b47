package figure

import (
	"bytes"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"codeberg.org/go-fonts/liberation/liberationsansregular"
	"codeberg.org/go-pdf/fpdf"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
)

type pdfCanvas struct {
	pen
	doc    *fpdf.Fpdf
	height float64
}

// PDF draws the whole figure on one page of its own size, with the letters that it uses embedded.
func (f Figure) PDF() ([]byte, error) {
	slots, size := f.layout()
	doc := fpdf.NewCustom(&fpdf.InitType{UnitStr: "pt", Size: fpdf.SizeType{Wd: float64(size.X), Ht: float64(size.Y)}})
	doc.SetCatalogSort(true)
	doc.SetCreationDate(time.Unix(0, 0).UTC())
	doc.SetModificationDate(time.Unix(0, 0).UTC())
	doc.AddUTF8FontFromBytes("sans", "", slices.Clone(liberationsansregular.TTF)) // subsetting writes to it
	doc.AddPage()
	doc.SetFont("sans", "", 10)
	doc.SetLineCapStyle("round")
	doc.SetLineJoinStyle("round")
	f.draw(&pdfCanvas{pen: newPen(size.Y), doc: doc, height: float64(size.Y)}, slots, size)
	var out bytes.Buffer
	err := doc.Output(&out)
	return out.Bytes(), err
}

func (c *pdfCanvas) Stroke(path vg.Path) {
	var dashes []float64
	for _, dash := range c.dashes {
		dashes = append(dashes, float64(dash))
	}
	c.doc.SetDashPattern(dashes, 0)
	c.doc.SetLineWidth(float64(c.width))
	c.doc.SetDrawColor(int(c.color.R), int(c.color.G), int(c.color.B))
	c.outline(path, 'S')
}

func (c *pdfCanvas) Fill(path vg.Path) {
	c.doc.SetFillColor(int(c.color.R), int(c.color.G), int(c.color.B))
	c.outline(path, 'f')
}

func (c *pdfCanvas) setAlpha() {
	if alpha, _ := c.doc.GetAlpha(); alpha != float64(c.color.A)/255 {
		c.doc.SetAlpha(float64(c.color.A)/255, "Normal")
	}
}

// outline writes the path's operators itself: fpdf's take a Sprintf each and five decimals.
func (c *pdfCanvas) outline(path vg.Path, paint byte) {
	if len(path) == 0 {
		return
	}
	c.setAlpha()
	var d []byte
	for _, part := range path {
		if part.Type == vg.CloseComp {
			d = append(d, "h "...)
			continue
		}
		x, y := c.onPage(part.Pos)
		for _, v := range [2]float64{x, c.height - y} {
			d = append(strconv.AppendFloat(d, math.Round(v*10)/10, 'f', -1, 64), ' ')
		}
		if part.Type == vg.MoveComp {
			d = append(d, "m "...)
		} else {
			d = append(d, "l "...)
		}
	}
	c.doc.RawWriteStr(string(append(d, paint)))
}

func (c *pdfCanvas) FillString(face font.Face, at vg.Point, s string) {
	x, y := c.onPage(at)
	c.setAlpha()
	c.doc.SetFontSize(float64(face.Font.Size))
	c.doc.SetTextColor(int(c.color.R), int(c.color.G), int(c.color.B))
	if angle := c.degrees(); angle != 0 {
		c.doc.TransformBegin()
		c.doc.TransformRotate(angle, x, y)
		defer c.doc.TransformEnd()
	}
	size, from := float64(face.Font.Size), 0
	flush := func(to int) {
		c.doc.Text(x, y, strings.Map(func(r rune) rune {
			if glyph, _ := face.Face.GlyphIndex(nil, r); glyph == 0 || r > math.MaxUint16 {
				return '?'
			}
			return r
		}, s[from:to]))
	}
	for i, r := range s {
		if plain, lacking := missingSuperscripts[r]; lacking {
			flush(i)
			x += float64(face.Width(s[from:i]))
			c.doc.SetFontSize(0.6 * size)
			c.doc.Text(x, y-0.3*size, plain)
			c.doc.SetFontSize(size)
			x, from = x+float64(face.Width("²")), i+len(string(r))
		}
	}
	flush(len(s))
}
