package recording

import (
	"maps"
	"math"
	"slices"
)

// gridSample is how many spikes are held back to learn their grid. A large network fires that
// many within the 50 time steps that it takes to show one.
const gridSample = 100_000

// grids learns the grid of the spike times, and passes each spike on with its placement.
//
// Times that were printed with a fixed number of digits, or stored as float32, lose precision at
// each power of ten or of two. So each range of times between such powers has a grid of its own.
type grids struct {
	bin    int64 // ns
	count  func(spike, placement) error
	ranges map[int]*timeRange

	finest, coarsestSpread float64 // ns: of all grids, and of those that do not divide the bin
}

// timeRange holds its spikes back until it has a placement.
type timeRange struct {
	held      []spike
	placement *placement
}

// rangeOf numbers the ranges, from the lowest times upwards.
func rangeOf(written float64) int {
	size := math.Abs(written)
	if size < 1 {
		return 0
	}
	_, exponent := math.Frexp(size)
	// At most one power of ten lies between two powers of two.
	if size >= math.Pow10(int(math.Ceil(float64(exponent-1)*(math.Ln2/math.Ln10)))) {
		return 2*exponent + 1
	}
	return 2 * exponent
}

func (g *grids) add(s spike, written float64) error {
	at := rangeOf(written)
	r := g.ranges[at]
	if r == nil {
		r = &timeRange{}
		g.ranges[at] = r
	}
	if r.placement != nil {
		return g.count(s, *r.placement)
	}
	r.held = append(r.held, s)
	if len(r.held) < gridSample {
		return nil
	}
	return g.release(r, gridOf(r.held))
}

// flush passes on the spikes of the ranges that never filled. They show their common grid better
// together, so a range keeps its own only if that is clearly coarser.
func (g *grids) flush() error {
	order := slices.Sorted(maps.Keys(g.ranges))
	var held []spike
	for _, at := range order {
		held = append(held, g.ranges[at].held...)
	}
	common := gridOf(held)
	if common == 0 {
		common = g.finest
	}
	for _, at := range order {
		if r := g.ranges[at]; r.placement == nil {
			grid := gridOf(r.held)
			if grid < 1.1*common {
				grid = common
			}
			if err := g.release(r, grid); err != nil {
				return err
			}
		}
	}
	return nil
}

func (g *grids) release(r *timeRange, grid float64) error {
	r.placement = new(newPlacement(grid, g.bin))
	if grid > 0 && (g.finest == 0 || grid < g.finest) {
		g.finest = grid
	}
	if r.placement.spread {
		g.coarsestSpread = max(g.coarsestSpread, grid)
	}
	for _, s := range r.held {
		if err := g.count(s, *r.placement); err != nil {
			return err
		}
	}
	r.held = nil
	return nil
}
