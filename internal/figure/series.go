package figure

import (
	"slices"

	"gonum.org/v1/plot/vg"
)

// More markers than this are drawn smaller, with fainter error bars.
const manyMarkers = 40

func (s Style) hasMarkers() bool { return s >= Dots && s <= JoinedRings }

func (s Style) line() (width vg.Length, pattern []vg.Length) {
	switch s {
	case Line, Steps:
		return 1.3, nil
	case Bold:
		return 2.2, nil
	case Dashed:
		return 1.4, dashes
	case Thin:
		return 0.8, nil
	case JoinedDots, JoinedRings:
		return 1, nil
	}
	return 0, nil
}

// runs returns the stretches of points that can be shown.
func (f frame) runs(xs, ys []float64) [][]vg.Point {
	var runs [][]vg.Point
	broken := true
	for i := range ys {
		if !f.x.canShow(xs[i]) || !f.y.canShow(ys[i]) {
			broken = true
			continue
		}
		if broken {
			runs, broken = append(runs, nil), false
		}
		runs[len(runs)-1] = append(runs[len(runs)-1], vg.Point{X: f.x.at(xs[i]), Y: f.y.at(ys[i])})
	}
	return runs
}

func (f frame) drawSeries(s Series) {
	runs := f.runs(s.X, s.Y)
	if width, pattern := s.Style.line(); width > 0 {
		var path vg.Path
		for _, run := range runs {
			if s.Style == Steps {
				run = stairs(run)
			}
			for _, line := range f.clip(run) {
				polyline(&path, line)
			}
		}
		if s.Style == Thin { // noisy traces must show through each other
			s.Color = withAlpha(s.Color, 205)
		}
		f.stroke(s.Color, width, pattern, path)
	}
	if s.Style.hasMarkers() || s.Style == Specks {
		f.drawMarkers(s, slices.DeleteFunc(slices.Concat(runs...), func(at vg.Point) bool { return !f.Contains(at) }))
	}
}

// clip returns the parts of a line inside the frame. Most lie wholly inside, and skip gonum's four passes.
func (f frame) clip(line []vg.Point) [][]vg.Point {
	if slices.ContainsFunc(line, func(at vg.Point) bool { return !f.Contains(at) }) {
		return f.ClipLinesXY(line)
	}
	return [][]vg.Point{line}
}

func stairs(centres []vg.Point) []vg.Point {
	var corners []vg.Point
	for i, at := range centres {
		before, after := centres[max(i-1, 0)], centres[min(i+1, len(centres)-1)]
		corners = append(corners, vg.Point{X: (before.X + at.X) / 2, Y: at.Y}, vg.Point{X: (at.X + after.X) / 2, Y: at.Y})
	}
	return corners
}

// drawMarkers draws each as a segment of no length, of which the round ends remain.
func (f frame) drawMarkers(s Series, centres []vg.Point) {
	var path vg.Path
	for _, at := range centres {
		segment(&path, at.X, at.Y, at.X, at.Y)
	}
	size := vg.Length(4.6)
	if len(centres) > manyMarkers {
		size = 2.6
	}
	switch s.Style {
	case Specks:
		f.stroke(s.Color, 1.6, nil, path)
	case Dots, JoinedDots:
		f.stroke(s.Color, size, nil, path)
	case Rings, JoinedRings:
		f.stroke(s.Color, 1.75*size, nil, path)
		f.stroke(white, 1.3*size, nil, path)
	}
}

// drawBand draws Low and High: as error bars on markers, else as a band.
func (f frame) drawBand(s Series) {
	var path vg.Path
	var lower, upper []vg.Point
	closeBand := func() {
		if len(upper) > 1 {
			slices.Reverse(lower)
			polyline(&path, append(upper, lower...))
			path.Close()
		}
		lower, upper = nil, nil
	}
	for i := range s.Low {
		if !f.x.inRange(s.X[i]) || !finite(s.Low[i]) || !finite(s.High[i]) {
			closeBand()
			continue
		}
		x, low, high := f.x.at(s.X[i]), f.y.clamped(s.Low[i]), f.y.clamped(s.High[i])
		if s.Style.hasMarkers() {
			segment(&path, x, low, x, high)
		} else {
			lower, upper = append(lower, vg.Point{X: x, Y: low}), append(upper, vg.Point{X: x, Y: high})
		}
	}
	closeBand()
	if s.Style.hasMarkers() {
		if len(s.Low) > manyMarkers {
			s.Color = withAlpha(s.Color, 90)
		}
		f.stroke(s.Color, 1, nil, path)
	} else {
		f.fill(withAlpha(s.Color, 46), path)
	}
}
