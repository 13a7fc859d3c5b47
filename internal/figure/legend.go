package figure

import (
	"slices"

	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
)

const sampleWidth vg.Length = 16

const maxLegendRows = 3

// legendEntry is an entry of the legend, which lies above the data so that it hides none.
type legendEntry struct {
	name   string
	sample func(f frame, x, y vg.Length)
	row    int
	x      vg.Length
}

func legend(p Panel) []legendEntry {
	if !p.HasData() {
		return nil
	}
	var entries []legendEntry
	add := func(name string, sample func(f frame, x, y vg.Length)) {
		if name != "" && !slices.ContainsFunc(entries, func(k legendEntry) bool { return k.name == name }) {
			entries = append(entries, legendEntry{name: name, sample: sample})
		}
	}
	for _, s := range p.Series {
		if !s.Unlisted && slices.ContainsFunc(s.Y, p.Y.canShow) {
			add(s.Name, s.drawSample)
		}
	}
	for _, rule := range p.Rules {
		add(rule.Name, func(f frame, x, y vg.Length) { f.stroke(rule.color(), 0.8, dashes, sampleLine(x, y)) })
	}
	if h := p.Heat; h != nil && len(h.contour(p.X, p.Y)) > 0 {
		add(h.Boundary, func(f frame, x, y vg.Length) { f.strokeBoundary(sampleLine(x, y)) })
	}
	return arrange(entries)
}

// arrange puts the entries in rows, and leaves out those that do not fit.
func arrange(entries []legendEntry) []legendEntry {
	const start = 22
	style := textStyle(smallText, Ink, text.XLeft)
	row, x := 0, vg.Length(start)
	for i := range entries {
		k := &entries[i]
		k.name = shorten(style, k.name, 200)
		width := sampleWidth + 4 + widthOf(style, k.name)
		if x > start && x+width > panelWidth-2 {
			row, x = row+1, start
		}
		if row == maxLegendRows {
			return entries[:i]
		}
		k.row, k.x = row, x
		x += width + 10
	}
	return entries
}

func (f frame) drawLegend(entries []legendEntry, top vg.Length) {
	for _, k := range entries {
		y := top - vg.Length(k.row)*legendRowHeight
		k.sample(f, k.x, y)
		f.write(textStyle(smallText, Ink, text.XLeft), k.x+sampleWidth+4, y, k.name)
	}
}

func sampleLine(x, y vg.Length) (path vg.Path) {
	segment(&path, x, y, x+sampleWidth, y)
	return path
}

func (s Series) drawSample(f frame, x, y vg.Length) {
	if width, pattern := s.Style.line(); width > 0 {
		f.stroke(s.Color, max(width, 1.2), pattern, sampleLine(x, y))
	}
	f.drawMarkers(s, []vg.Point{{X: x + sampleWidth/2, Y: y}})
}
