package eta

import (
	"math"

	"github.com/mesosweep/mesosweep/solver/model"
)

// The lattice has eight nodes to the octave, in sigma (rows) and in 1 + |z| (columns), where z is
// mu's distance from the rheobase in units of the width over which that row's noise blurs it.
// Beyond these bounds the nearest node serves: there the neuron is silent or all but noise-free.
const (
	perOctave               = 8
	firstRow, lastRow       = -10 * perOctave, 14 * perOctave
	firstColumn, lastColumn = -6 * perOctave, 40 * perOctave
)

// site names a node of the lattice.
type site struct{ column, row int }

// lattice maps input moments to nodes. It depends on the neuron alone.
type lattice struct {
	rheobase float64
	widths   [lastRow - firstRow + 1]float64
}

// A float's bits, read as an integer, are a logarithm that is exact at powers of two and linear
// between them.
const (
	bitsOfOne   = 1023 << 52
	bitsPerNode = 1 << 52 / perOctave
)

func toIndex(x float64) float64 { return float64(int64(math.Float64bits(x))-bitsOfOne) / bitsPerNode }

func fromIndex(i int) float64 { return math.Float64frombits(uint64(bitsOfOne + int64(i)*bitsPerNode)) }

func newLattice(n model.Neuron) *lattice {
	drift := n.Drift()
	low, high := n.Reset, n.Threshold
	for range 100 {
		if third := (high - low) / 3; drift(low+third) < drift(high-third) {
			high -= third
		} else {
			low += third
		}
	}
	slowest, span := drift(high), n.Threshold-n.Reset
	l := &lattice{rheobase: -slowest}
	for i := range l.widths {
		// Noise rules the passage over the length at which length · rise of the drift = sigma².
		sigma := fromIndex(firstRow + i)
		rise := func(length float64) float64 { return math.Abs(drift(high-length) - slowest) }
		length := span
		if rise(span) > 0 {
			const shortest, longest = 1e-9, 1e9
			length = bisect(shortest, longest, 40, func(x float64) bool { return x*rise(x) > sigma*sigma })
		}
		l.widths[i] = sigma * sigma / length
	}
	return l
}

// bisect returns the positive number between low and high from which on beyond is true.
func bisect(low, high float64, steps int, beyond func(x float64) bool) float64 {
	for range steps {
		if middle := math.Sqrt(low * high); beyond(middle) {
			high = middle
		} else {
			low = middle
		}
	}
	return high
}

// moments returns the input at a node.
func (l *lattice) moments(s site) (mu, sigma float64) {
	z := fromIndex(max(s.column, -s.column)) - 1
	if s.column < 0 {
		z = -z
	}
	return l.rheobase + z*l.widths[s.row-firstRow], fromIndex(s.row)
}

// position is a point of the lattice, counted in nodes.
type position struct {
	column, row float64
	muScale     float64 // the change of mu that moves it by about an octave
}

func (l *lattice) locate(mu, sigma float64) position {
	row := float64(firstRow)
	if sigma > 0 {
		row = within(toIndex(sigma), firstRow, lastRow)
	}
	i := int(row - firstRow)
	width := l.widths[i] + (row-firstRow-float64(i))*(l.widths[i+1]-l.widths[i])
	scale := width + math.Abs(mu-l.rheobase)
	column := math.Copysign(toIndex(scale/width), mu-l.rheobase)
	return position{within(column, firstColumn, lastColumn), row, scale}
}

// within clamps x so that the node after it exists.
func within(x, first, last float64) float64 {
	const margin = 1e-9
	switch {
	case x > last-margin:
		return last - margin
	case x > first:
		return x
	}
	return first
}

// corner returns the node below and to the left of p.
func (p position) corner() site {
	return site{int(p.column-firstColumn) + firstColumn, int(p.row-firstRow) + firstRow}
}
