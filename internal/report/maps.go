package report

import (
	"math"
	"slices"
	"strings"

	"github.com/mesosweep/mesosweep/internal/figure"
	"github.com/mesosweep/mesosweep/internal/quantity"
)

func (s overviewPlotter) heatMaps(points []int, x, y sweepAxis) figure.Figure {
	f := figure.Figure{Name: "map-" + x.Name + "-" + y.Name, Title: "Over " + x.Name + " and " + y.Name,
		Caption: "A cell is a point; a grey one has no value. The stability boundary, where there is one, is where the leading pole's real part, interpolated between points, is zero."}
	f.Caption = strings.TrimSpace(s.caption + " " + f.Caption)
	fill := func(read func(point int) float64) [][]float64 {
		cells := make([][]float64, len(y.values))
		for row := range cells {
			cells[row] = slices.Repeat([]float64{math.NaN()}, len(x.values))
		}
		for _, i := range points {
			cells[y.index[i]][x.index[i]] = read(i)
		}
		return cells
	}
	growth, source := fill(func(i int) float64 { return growthRate(s.points[i]) }), mainSource(s.sources)
	for _, t := range s.trends {
		panel := figure.Panel{Title: t.Title, X: x.cellScale(), Y: y.cellScale(), Empty: t.empty, Notes: s.unstableNote(points, x, y)}
		if t.pair == "" {
			panel.Title += ", " + quantity.LookOf(source).Title
		}
		panel.Heat = &figure.Heat{X: x.places, Y: y.places, Scale: t.Axis, Boundary: "Stability boundary", Level: growth}
		panel.Heat.Z = fill(func(i int) float64 { return t.of(s.sampleAt(i, 0), source).Value })
		for _, i := range points {
			s.link(&panel, i, x.places[x.index[i]], y.places[y.index[i]], panel.Heat.Z[y.index[i]][x.index[i]], t.Axis.Unit)
		}
		f.Panels = append(f.Panels, panel)
	}
	return withoutEmptyPanels(f)
}

// unstableNote names the unstable side of a map, at the unstable cell nearest to their middle.
func (s overviewPlotter) unstableNote(points []int, x, y sweepAxis) []figure.Note {
	unstable := slices.DeleteFunc(slices.Clone(points), func(i int) bool { return !isUnstable(s.points[i]) })
	if len(unstable) == 0 {
		return nil
	}
	// The word is wider than a cell, and would hide the boundary from one that lies beside it.
	isInside := map[[2]int]bool{}
	for _, i := range unstable {
		isInside[[2]int{x.index[i], y.index[i]}] = true
	}
	atEdge := func(i int) bool {
		return !isInside[[2]int{x.index[i] - 1, y.index[i]}] || !isInside[[2]int{x.index[i] + 1, y.index[i]}]
	}
	if inner := slices.DeleteFunc(slices.Clone(unstable), atEdge); len(inner) > 0 {
		unstable = inner
	}
	var column, row int
	for _, i := range unstable {
		column, row = column+x.index[i], row+y.index[i]
	}
	distance := func(i int) int {
		dx, dy := x.index[i]*len(unstable)-column, y.index[i]*len(unstable)-row
		return dx*dx + dy*dy
	}
	middle := slices.MinFunc(unstable, func(p, q int) int { return distance(p) - distance(q) })
	return []figure.Note{{X: x.places[x.index[middle]], Y: y.places[y.index[middle]], Text: "unstable"}}
}
