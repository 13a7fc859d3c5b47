// Package figure describes a figure as plain data and draws it as SVG and PDF, with its numbers as
// CSV. The same figure gives the same bytes, and everything here is safe for concurrent use.
//
// Drawing goes through gonum/plot onto two canvases of our own, which keep files small and free of
// the time of day: relative whole coordinates in an SVG, and only the letters in use in a PDF.
package figure

import (
	"image/color"
	"math"
	"slices"
)

// Figure is a grid of panels.
type Figure struct {
	Name    string // of its files, without the extension
	Title   string
	Caption string
	Columns int  // 0 chooses from the number of panels
	Lead    bool // the first panel is twice as wide and as high as the others
	Panels  []Panel
}

// Panel is one pair of axes. A value that is not finite, or not positive on a logarithmic axis,
// leaves a gap.
type Panel struct {
	Title  string
	X, Y   Axis
	Zones  []Zone
	Heat   *Heat
	Rules  []Rule
	Series []Series // later ones lie on top
	Notes  []Note
	Links  []Link
	Empty  string // said when there is nothing to draw
}

// Axis is a scale with its title.
type Axis struct {
	Label, Unit string
	Log         bool
	Min, Max    float64   // taken from the data when equal
	Zero        bool      // a range taken from the data includes zero
	Spread      float64   // a range taken from the data spans at least this share of their size
	Ticks       []float64 // chosen from the range when empty
	Words       []string  // stand at 0, 1, 2, … in place of numbers
	Falling     bool      // a vertical axis runs from the top down, as the rows of a matrix do
}

// Style is how a series is drawn.
type Style int

// The styles. Low and High are a band around a line, and error bars on markers.
const (
	Line Style = iota
	Bold       // stays visible under a Line that follows it
	Thin
	Dashed
	Dots
	Rings
	JoinedDots
	JoinedRings
	Steps  // a histogram with its classes centred on X
	Specks // a raster
)

// Series is a set of points.
type Series struct {
	Name      string
	Unlisted  bool // left out of the legend
	Style     Style
	Color     color.NRGBA
	X, Y      []float64
	Low, High []float64 // both empty, or as long as Y
}

// Heat is a value on a grid. The cells meet half way between their centres.
type Heat struct {
	X, Y     []float64   // rising
	Z        [][]float64 // [y][x]
	Scale    Axis
	Boundary string      // what the zero contour of Level means; empty draws none
	Level    [][]float64 // like Z
	// Pixels, if set, draws the cells as an image with at most so many along a side. They must be evenly spaced.
	Pixels int
}

// Zone shades a stretch of the horizontal axis.
type Zone struct {
	Name     string
	From, To float64
	Color    color.NRGBA
}

// Rule is a dashed line across a panel, at X = At or, if Horizontal, at Y = At.
type Rule struct {
	Name       string
	At         float64
	Horizontal bool
	Color      color.NRGBA // grey by default
}

// Note is a word written at a place among the data.
type Note struct {
	X, Y float64
	Text string
}

// Link makes a marker, or the cell of a heat map, lead to an anchor of the page that shows it.
type Link struct {
	X, Y         float64
	Anchor, Hint string
}

// Add appends a point.
func (s *Series) Add(x, y float64) { s.X, s.Y = append(s.X, x), append(s.Y, y) }

// AddRange appends a point with its band or error bar.
func (s *Series) AddRange(x, y, low, high float64) {
	s.Add(x, y)
	s.Low, s.High = append(s.Low, low), append(s.High, high)
}

// Title returns the label with its unit.
func (a Axis) Title() string {
	if a.Unit == "" {
		return a.Label
	}
	return a.Label + " (" + a.Unit + ")"
}

func (a Axis) canShow(v float64) bool { return finite(v) && (!a.Log || v > 0) }

func finite(v float64) bool { return !math.IsNaN(v) && !math.IsInf(v, 0) }

// WithData returns those of the panels that have something to draw.
func WithData(panels ...Panel) []Panel {
	return slices.DeleteFunc(panels, func(p Panel) bool { return !p.HasData() })
}
