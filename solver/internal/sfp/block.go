package sfp

import (
	"cmp"
	"slices"
)

// lanes is the number of densities that step together: the doubles in an AVX2 register.
const lanes = 4

// vector holds one number for each lane of a block.
type vector [lanes]float64

// block holds the cells of up to four densities, of any replicas and populations. They take their steps
// together, but exchange nothing, so no result depends on which of them share a block.
//
// The grids are aligned at their resets, and the shorter ones are padded at both ends with cells that
// have no effect. kernel_amd64.s reads the fields.
type block struct {
	stepIO
	cells     []cell     // and one more, whose lower node is the highest threshold
	rows      []laneRow  // by node
	reset     int        // the node at the reset
	lowestTop int        // the lowest node that is some lane's threshold
	padding   vector     // the number of cells above each lane's threshold
	edge      laneEdge   // the constants at the threshold
	entry     laneEntry  // the constants of the reinjection
	densities []*density // by lane
	scratch   scratch    //nolint:unused // only the assembly uses it
}

// laneRow is a row for all lanes. The drift at the two neighbours is read from their rows.
type laneRow struct {
	f, spread                  vector
	below, above               laneWeight
	leftD, leftBelow, leftRest vector
	rightLeft, rightSum        vector
}

type (
	laneWeight struct{ norm, speed, diffusion vector }
	laneEdge   struct{ f, spread, perWidth vector }
	laneEntry  struct{ unequal, slope vector }
)

// scratch holds what the assembly has no registers for.
//
//nolint:unused // only the assembly uses it
type scratch struct {
	lower, middle, upper, known     vector // the equation that is to be eliminated next
	squared                         vector // the diffusion's square
	edgeLeft, edgeInverse, edgeGain vector
	padding                         vector // the padded cells below the node; negative under the lane's threshold
}

// withMargin returns a slice of n elements, before and after which the assembly may read a few more.
func withMargin[T any](n int) []T {
	const margin = 2
	return make([]T, n+2*margin)[margin : margin+n]
}

// packBlocks gives each density its lane and its cells. Grids of like size share a block, so that little
// is padded. A grid that begins at the reset is solved otherwise, and shares a block only with its kind.
func packBlocks(densities []*density) []*block {
	densities = slices.Clone(densities)
	slices.SortStableFunc(densities, func(a, b *density) int {
		return cmp.Or(cmp.Compare(min(a.reset, 1), min(b.reset, 1)), cmp.Compare(a.size(), b.size()))
	})
	var blocks []*block
	for len(densities) > 0 {
		count := 1
		for count < min(lanes, len(densities)) && (densities[count].reset == 0) == (densities[0].reset == 0) {
			count++
		}
		blocks = append(blocks, newBlock(densities[:count]))
		densities = densities[count:]
	}
	return blocks
}

func newBlock(densities []*density) *block {
	b := &block{densities: densities}
	var above int
	for _, d := range densities {
		b.reset, above = max(b.reset, d.reset), max(above, d.size()-d.reset)
	}
	top := b.reset + above
	b.cells, b.rows = withMargin[cell](top+1), withMargin[laneRow](top+1)
	b.lowestTop = top
	for lane := range lanes {
		d := densities[min(lane, len(densities)-1)] // an idle lane computes too, and needs sound numbers
		first := b.reset - d.reset
		b.setScheme(lane, first, d.scheme)
		b.diffusion[lane], b.stiffness[lane], b.immediate[lane] = 1, d.stiffness, d.immediate
		if lane < len(densities) {
			d.block, d.lane, d.cells = b, lane, b.cells[first:first+d.size()]
		}
	}
	return b
}

// setScheme copies a scheme's constants into a lane, in which its lowest node has the index first.
func (b *block) setScheme(lane, first int, s *scheme) {
	top := first + s.size()
	b.lowestTop, b.padding[lane] = min(b.lowestTop, top), float64(len(b.rows)-1-top)
	for i := range b.rows {
		b.rows[i].spread[lane] = 1 // with all else zero, a padded node's equation is y = 0
	}
	for i := 1; i < s.size(); i++ {
		from, to := &s.rows[i], &b.rows[first+i]
		b.rows[first+i-1].f[lane], to.f[lane], b.rows[first+i+1].f[lane] = from.fBelow, from.f, from.fAbove
		to.spread[lane] = from.spread
		to.below.set(lane, from.below)
		to.above.set(lane, from.above)
		to.leftD[lane], to.leftBelow[lane], to.leftRest[lane] = from.leftD, from.leftBelow, from.leftRest
		to.rightLeft[lane], to.rightSum[lane] = from.rightLeft, from.rightSum
	}
	b.edge.f[lane], b.edge.spread[lane], b.edge.perWidth[lane] = s.edge.f, s.edge.spread, s.edge.perWidth
	b.entry.unequal[lane], b.entry.slope[lane] = s.reinjection.unequal, s.reinjection.slope
}

func (w *laneWeight) set(lane int, from fluxWeight) {
	w.norm[lane], w.speed[lane], w.diffusion[lane] = from.norm, from.speed, from.diffusion
}
