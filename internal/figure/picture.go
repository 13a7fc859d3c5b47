package figure

import (
	"bytes"
	"encoding/base64"
	"fmt"
	"image"
	"image/color"
	"image/png"
	"slices"

	"gonum.org/v1/plot/vg"
)

// isPicture reports whether the panel is a heat map that is drawn as an image.
func (p Panel) isPicture() bool { return p.Heat != nil && p.Heat.Pixels > 0 }

// HasCSV reports whether CSV would give any rows. It leaves out the many cells of an image.
func (f Figure) HasCSV() bool {
	return len(f.Panels) == 0 || slices.ContainsFunc(f.Panels, func(p Panel) bool { return !p.isPicture() })
}

// picture returns the cells as an image, whose pixels are the means of several where they are too many.
func (f frame) picture(z scale) *image.Paletted {
	h := f.heat
	palette := make(color.Palette, shades, shades+1)
	for level := range palette {
		palette[level] = shade(float64(level) / (shades - 1))
	}
	width, height := min(len(h.X), h.Pixels), min(len(h.Y), h.Pixels)
	picture := image.NewPaletted(image.Rect(0, 0, width, height), append(palette, blankColor))
	for y := range height {
		rows, line := h.Z[y*len(h.Y)/height:(y+1)*len(h.Y)/height], height-1-y
		if f.y.Falling {
			line = y
		}
		for x := range width {
			var sum, count float64
			for _, row := range rows {
				for _, v := range row[x*len(h.X)/width : (x+1)*len(h.X)/width] {
					if z.canShow(v) {
						sum, count = sum+v, count+1
					}
				}
			}
			level := shades
			if count > 0 {
				level = z.shadeOf(sum / count)
			}
			picture.SetColorIndex(x, line, uint8(level))
		}
	}
	return picture
}

func (c *svgCanvas) DrawImage(area vg.Rectangle, picture image.Image) {
	var encoded bytes.Buffer
	_ = png.Encode(&encoded, picture) // a buffer takes everything
	left, bottom := c.point(area.Min)
	right, top := c.point(area.Max)
	fmt.Fprintf(&c.out, `<image x="%d" y="%d" width="%d" height="%d" preserveAspectRatio="none" style="image-rendering:pixelated" href="data:image/png;base64,%s"/>`,
		left, top, right-left, bottom-top, base64.StdEncoding.EncodeToString(encoded.Bytes()))
}

// DrawImage writes an inline image. fpdf would number its own images in the order of a map, which changes from run to run.
func (c *pdfCanvas) DrawImage(area vg.Rectangle, picture image.Image) {
	paletted := picture.(*image.Paletted)
	var colors []byte
	for _, entry := range paletted.Palette {
		rgb := entry.(color.NRGBA)
		colors = append(colors, rgb.R, rgb.G, rgb.B)
	}
	left, bottom := c.onPage(area.Min)
	c.doc.RawWriteStr(fmt.Sprintf("q %.1f 0 0 %.1f %.1f %.1f cm BI /W %d /H %d /BPC 8 /CS [/I /RGB %d <%x>] /F /AHx ID %x> EI Q",
		area.Size().X, area.Size().Y, left, c.height-bottom, paletted.Rect.Dx(), paletted.Rect.Dy(), len(paletted.Palette)-1, colors, paletted.Pix))
}
