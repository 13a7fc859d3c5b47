package figure

import (
	"bytes"
	"fmt"
	"html"
	"image/color"
	"math"
	"strconv"

	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
)

// svgUnitsPerPoint is the number of SVG units in a point. Whole, relative coordinates keep a path short.
const svgUnitsPerPoint = 5

type svgCanvas struct {
	pen
	out bytes.Buffer
}

// SVG draws the whole figure as a file.
func (f Figure) SVG() []byte {
	slots, size := f.layout()
	c := newSVG(size, f.Title, fmt.Sprintf(`xmlns="http://www.w3.org/2000/svg" width="%gpt" height="%gpt"`, size.X, size.Y))
	f.draw(c, slots, size)
	c.out.WriteString("</svg>\n")
	return c.out.Bytes()
}

// InlineSVG draws each panel as an element for a web page, which can then arrange them to fit the
// screen. A lead panel comes twice, with the classes "large" and "small". All text is escaped.
func (f Figure) InlineSVG() []string {
	var elements []string
	add := func(p Panel, at slot, class string) {
		c := newSVG(at.size(), p.Title, `role="img"`+class)
		drawn := drawPanel(c, p, at)
		for _, link := range p.Links {
			if area, ok := drawn.area(link); ok {
				c.link(link, area)
			}
		}
		elements = append(elements, c.out.String()+"</svg>")
	}
	slots, _ := f.layout()
	for i, at := range slots {
		class := ""
		if at.span > 1 {
			add(f.Panels[i], at, ` class="large"`)
			at.span, class = 1, ` class="small"`
		}
		add(f.Panels[i], at, class)
	}
	return elements
}

func newSVG(size vg.Point, title, attributes string) *svgCanvas {
	c := &svgCanvas{pen: newPen(size.Y)}
	fmt.Fprintf(&c.out, `<svg %s aria-label="%s" viewBox="0 0 %d %d" font-family="Helvetica,Arial,'Liberation Sans',sans-serif" `+
		`fill="none" stroke-linecap="round" stroke-linejoin="round">`,
		attributes, html.EscapeString(printable(title)), units(float64(size.X)), units(float64(size.Y)))
	return c
}

func units(points float64) int { return int(math.Round(points * svgUnitsPerPoint)) }

func (c *svgCanvas) point(at vg.Point) (x, y int) {
	px, py := c.onPage(at)
	return units(px), units(py)
}

func (c *svgCanvas) paint(property string, with color.NRGBA) {
	fmt.Fprintf(&c.out, ` %s="%s"`, property, Hex(with))
	if with.A < 255 {
		fmt.Fprintf(&c.out, ` opacity="%.2f"`, float64(with.A)/255)
	}
}

func (c *svgCanvas) Stroke(path vg.Path) {
	if len(path) == 0 {
		return
	}
	fmt.Fprintf(&c.out, `<path stroke-width="%d"`, units(float64(c.width)))
	if len(c.dashes) == 2 {
		fmt.Fprintf(&c.out, ` stroke-dasharray="%d %d"`, units(float64(c.dashes[0])), units(float64(c.dashes[1])))
	}
	c.paint("stroke", c.color)
	c.outline(path)
}

func (c *svgCanvas) Fill(path vg.Path) {
	if len(path) == 0 {
		return
	}
	c.out.WriteString("<path")
	c.paint("fill", c.color)
	if c.color.A == 255 { // the cells of a heat map
		c.out.WriteString(` shape-rendering="crispEdges"`)
	}
	c.outline(path)
}

// outline ends a path element. Pairs after a move are lines without saying so.
func (c *svgCanvas) outline(path vg.Path) {
	d := append(c.out.AvailableBuffer(), ` d="`...)
	var x, y, startX, startY int
	for _, part := range path {
		if part.Type == vg.CloseComp {
			d, x, y = append(d, 'z'), startX, startY
			continue
		}
		nextX, nextY := c.point(part.Pos)
		if part.Type == vg.MoveComp {
			d, startX, startY = append(d, 'm'), nextX, nextY
		}
		for _, step := range [2]int{nextX - x, nextY - y} {
			if step >= 0 && d[len(d)-1] != 'm' {
				d = append(d, ' ')
			}
			d = strconv.AppendInt(d, int64(step), 10)
		}
		x, y = nextX, nextY
	}
	c.out.Write(append(d, `"/>`...))
}

func (c *svgCanvas) FillString(face font.Face, at vg.Point, s string) {
	x, y := c.point(at)
	fmt.Fprintf(&c.out, `<text font-size="%d"`, units(float64(face.Font.Size)))
	c.paint("fill", c.color)
	if angle := c.degrees(); angle != 0 {
		fmt.Fprintf(&c.out, ` transform="rotate(%g %d %d)"`, -angle, x, y)
	}
	// The layout rests on the measured width, so a browser with another font must keep to it.
	fmt.Fprintf(&c.out, ` x="%d" y="%d" textLength="%d" lengthAdjust="spacingAndGlyphs">%s</text>`,
		x, y, units(float64(face.Width(measurable(s)))), html.EscapeString(s))
}

func (c *svgCanvas) link(link Link, area vg.Rectangle) {
	fmt.Fprintf(&c.out, `<a href="#%s" tabindex="-1"><title>%s</title><path pointer-events="all"`,
		html.EscapeString(link.Anchor), html.EscapeString(printable(link.Hint)))
	c.outline(area.Path())
	c.out.WriteString("</a>")
}
