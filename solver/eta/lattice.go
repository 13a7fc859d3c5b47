package eta

import (
	"math"

	"github.com/mesosweep/mesosweep/solver/model"
)

// The lattice has eight nodes to the octave, in sigma (rows) and in 1 + |z| (columns). Here z is mu's
// distance from the rheobase, the least mu that fires the neuron without noise, in units of the width
// over which the row's noise blurs that onset. Beyond the bounds the nearest node serves: there the
// neuron is silent or nearly free of noise.
const (
	perOctave               = 8
	firstRow, lastRow       = -10 * perOctave, 14 * perOctave
	firstColumn, lastColumn = -6 * perOctave, 40 * perOctave
)

// node names a point of the lattice at which a filter is matched.
type node struct{ column, row int }

// lattice maps mu and sigma to nodes. It depends on the neuron alone, so one table serves all networks.
type lattice struct {
	rheobase float64
	widths   [lastRow - firstRow + 1]float64 // the unit of z in each row, in mV
}

// A float's bits, read as an integer, are a cheap logarithm: exact at powers of two, and linear between.
const (
	bitsOfOne   = 1023 << 52
	bitsPerNode = 1 << 52 / perOctave
)

// toIndex returns about perOctave · log₂ x, and fromIndex is its inverse.
func toIndex(x float64) float64 { return float64(int64(math.Float64bits(x))-bitsOfOne) / bitsPerNode }

func fromIndex(i int) float64 { return math.Float64frombits(uint64(bitsOfOne + int64(i)*bitsPerNode)) }

func newLattice(n model.Neuron) *lattice {
	// A ternary search finds the potential at which the drift is least.
	drift := n.Drift()
	low, high := n.Reset, n.Threshold
	for range 100 {
		if third := (high - low) / 3; drift(low+third) < drift(high-third) {
			high -= third
		} else {
			low += third
		}
	}
	l := &lattice{rheobase: -drift(high)}
	rise := func(length float64) float64 { return math.Abs(drift(high-length) + l.rheobase) }
	for i := range l.widths {
		// Below that potential, noise outweighs the drift up to the length at which length · rise = sigma².
		sigma, length := fromIndex(firstRow+i), n.Threshold-n.Reset
		if rise(length) > 0 {
			length = bisectLog(1e-9, 1e9, 40, func(x float64) bool { return x*rise(x) > sigma*sigma })
		}
		l.widths[i] = sigma * sigma / length
	}
	return l
}

// bisectLog returns the number between low and high at which reached turns true. It halves the interval
// on a logarithmic scale.
func bisectLog(low, high float64, steps int, reached func(x float64) bool) float64 {
	for range steps {
		if middle := math.Sqrt(low * high); reached(middle) {
			high = middle
		} else {
			low = middle
		}
	}
	return high
}

// moments returns the input at a node.
func (l *lattice) moments(n node) (mu, sigma float64) {
	z := math.Copysign(fromIndex(max(n.column, -n.column))-1, float64(n.column))
	return l.rheobase + z*l.widths[n.row-firstRow], fromIndex(n.row)
}

// position is a point between the nodes, in their coordinates.
type position struct {
	column, row float64
	muScale     float64 // the change of mu that moves it by about an octave
}

// locate returns the position of a finite input.
func (l *lattice) locate(mu, sigma float64) position {
	const margin = 1e-9 // keeps a position short of the last node, so that there is one on each side
	if sigma <= 0 {
		sigma = 0 // toIndex reads the bits, so it must not see a sign
	}
	row := clamp(toIndex(sigma), firstRow, lastRow-margin)
	i := int(row - firstRow)
	width := l.widths[i] + (row-firstRow-float64(i))*(l.widths[i+1]-l.widths[i])
	scale := width + math.Abs(mu-l.rheobase)
	column := math.Copysign(toIndex(scale/width), mu-l.rheobase)
	return position{clamp(column, firstColumn, lastColumn-margin), row, scale}
}

// clamp is min(max(x, low), high). The built-ins handle NaN, which would double the cost of locate.
func clamp(x, low, high float64) float64 {
	switch {
	case x < low:
		return low
	case x > high:
		return high
	}
	return x
}

// corner returns the node below and to the left of p.
func (p position) corner() node {
	return node{int(p.column-firstColumn) + firstColumn, int(p.row-firstRow) + firstRow}
}
