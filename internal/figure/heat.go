package figure

import (
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
)

const colorBarWidth vg.Length = 74 // for the colour bar, its numbers and its title

const shades = 64

// edge returns the border between the cells i-1 and i, transformed.
func (a Axis) edge(centres []float64, i int) float64 {
	last := len(centres) - 1
	at := func(i int) float64 { return a.transform(centres[i]) }
	switch {
	case last == 0:
		return at(0) + float64(i) - 0.5
	case i == 0:
		return at(0) - (at(1)-at(0))/2
	case i > last:
		return at(last) + (at(last)-at(last-1))/2
	}
	return (at(i-1) + at(i)) / 2
}

func (a Axis) outerEdges(centres []float64) []float64 {
	if len(centres) == 0 {
		return nil
	}
	return []float64{a.untransform(a.edge(centres, 0)), a.untransform(a.edge(centres, len(centres)))}
}

func (f frame) cell(column, row int) vg.Rectangle {
	x := func(i int) vg.Length { return min(max(f.x.place(f.x.edge(f.heat.X, i)), f.Min.X), f.Max.X) }
	y := func(i int) vg.Length { return min(max(f.y.place(f.y.edge(f.heat.Y, i)), f.Min.Y), f.Max.Y) }
	return box(x(column), y(row), x(column+1), y(row+1))
}

func (s scale) shadeOf(v float64) int {
	return min(max(int(s.share(s.transform(v))*shades), 0), shades-1)
}

func (f frame) drawHeat() {
	h := f.heat
	z := h.Scale.fit(0, h.Z...)
	z.from, z.to = f.Min.Y, f.Max.Y
	barLeft, barRight := f.Max.X+7, f.Max.X+15

	// One path per shade keeps the file small. Cells overlap a little, or seams would show.
	var paths [shades]vg.Path
	add := func(level int, r vg.Rectangle) {
		r.Max = r.Max.Add(vg.Point{X: 0.4, Y: 0.4})
		paths[level] = append(paths[level], r.Path()...)
	}
	f.fill(blankColor, f.Path())
	if h.Pixels > 0 {
		f.DrawImage(f.Rectangle, f.picture(z))
	}
	for row := 0; row < len(h.Y) && h.Pixels == 0; row++ {
		for column, v := range h.Z[row] {
			if z.canShow(v) {
				add(z.shadeOf(v), f.cell(column, row))
			}
		}
	}
	step := (z.to - z.from) / shades
	for level := range shades {
		bottom := z.from + vg.Length(level)*step
		add(level, box(barLeft, bottom, barRight, bottom+step))
		f.fill(shade(float64(level)/(shades-1)), paths[level])
	}

	var marks, boundary vg.Path
	style := textStyle(smallText, Ink, text.XLeft)
	var widest vg.Length
	for _, tick := range z.ticks() {
		if y := z.at(tick.Value); tick.Label != "" {
			segment(&marks, barRight, y, barRight+3, y)
			f.write(style, barRight+5, y, tick.Label)
			widest = max(widest, style.Width(tick.Label))
		}
	}
	f.stroke(Grey, 0.8, nil, marks)
	f.writeUpwards(min(barRight+widest+15, f.width-7), z.Title())

	ends := h.contour(f.x.Axis, f.y.Axis)
	for i := 0; i+1 < len(ends); i += 2 {
		segment(&boundary, f.x.place(ends[i][0]), f.y.place(ends[i][1]), f.x.place(ends[i+1][0]), f.y.place(ends[i+1][1]))
	}
	f.strokeBoundary(boundary)
}

// strokeBoundary draws white on black, which shows on every shade.
func (f frame) strokeBoundary(path vg.Path) {
	f.stroke(Ink, 3.2, nil, path)
	f.stroke(white, 1.6, nil, path)
}

// contour returns, in pairs and transformed, the ends of the segments along which Level is zero. It
// uses marching squares, between the cells' centres and on to the rim of the map.
func (h *Heat) contour(xAxis, yAxis Axis) [][2]float64 {
	if h.Boundary == "" {
		return nil
	}
	// node returns a corner's coordinate and the cell that gives its level. Corners −1 and len lie on the rim.
	node := func(a Axis, centres []float64, i int) (float64, int) {
		if i < 0 || i == len(centres) {
			return a.edge(centres, max(i, 0)), max(i-1, 0)
		}
		return a.transform(centres[i]), i
	}
	var ends [][2]float64
	for row := -1; row < len(h.Y); row++ {
		for column := -1; column < len(h.X); column++ {
			var x, y, level [4]float64
			for corner, offset := range [4][2]int{{0, 0}, {1, 0}, {1, 1}, {0, 1}} {
				var i, j int
				x[corner], i = node(xAxis, h.X, column+offset[0])
				y[corner], j = node(yAxis, h.Y, row+offset[1])
				level[corner] = h.Level[j][i]
			}
			for a := range 4 {
				if b := (a + 1) % 4; finite(level[a]) && finite(level[b]) && (level[a] > 0) != (level[b] > 0) {
					share := level[a] / (level[a] - level[b])
					ends = append(ends, [2]float64{x[a] + share*(x[b]-x[a]), y[a] + share*(y[b]-y[a])})
				}
			}
			ends = ends[:len(ends)&^1] // a crossing beside a missing value has no partner
		}
	}
	return ends
}
