package theory

import (
	"cmp"
	"context"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/graph"
	"gonum.org/v1/gonum/graph/iterator"
	"gonum.org/v1/gonum/graph/simple"
	"gonum.org/v1/gonum/graph/topo"
)

// leadingOfLarge returns the rightmost pole of a large network from about a hundred evaluations. Whether it grows
// follows from a count. If it does, a second count shows that no other grows faster by more than 2%. If it decays,
// it is the nearest to the imaginary axis; see lookCloser. ok is false if the search of rectangles must decide.
func (c *characteristic) leadingOfLarge() (pole complex128, ok bool) {
	n := c.newNyquistIfLarge()
	if n == nil {
		return 0, false
	}
	pole, ok = n.leadingPole()
	return pole, ok || c.ctx.Err() != nil
}

// newNyquistIfLarge returns nil where the search of rectangles is to be used.
func (c *characteristic) newNyquistIfLarge() *nyquist {
	isClockwork := func(g linearGroup) bool { return g.rate > 0 && g.cv < 1e-3 } // its poles lie on the axis itself
	if !c.isLarge() || c.twoMode || c.hasNoResponders() || slices.ContainsFunc(c.groups, isClockwork) {
		return nil
	}
	return c.withinLoops().characteristic(c.ctx).newNyquist()
}

// withinLoops returns the network without the links from which no path leads back. They move no pole, but the
// gain along a chain of them can hide every pole in rounding errors.
func (l *Linear) withinLoops() *Linear {
	sources := make([][]int, len(l.members))
	for i := range l.links {
		sources[l.links[i].to] = append(sources[l.links[i].to], l.links[i].from)
	}
	part := make([]int, len(l.members))
	for number, nodes := range topo.TarjanSCC(adjacency{lists: sources}) {
		for _, node := range nodes {
			part[node.ID()] = number
		}
	}
	loops := *l
	if between := func(k link) bool { return part[k.from] != part[k.to] }; slices.ContainsFunc(l.links, between) {
		loops.links = slices.DeleteFunc(slices.Clone(l.links), between)
	}
	return &loops
}

// adjacency is as much of a graph as TarjanSCC reads. Gonum's own would take a map entry for each link.
type adjacency struct {
	graph.Directed
	lists [][]int
}

func (a adjacency) Nodes() graph.Nodes {
	return iterator.NewImplicitNodes(0, len(a.lists), func(id int) graph.Node { return simple.Node(id) })
}

func (a adjacency) From(id int64) graph.Nodes {
	nodes := make([]graph.Node, len(a.lists[id]))
	for k, other := range a.lists[id] {
		nodes[k] = simple.Node(other)
	}
	return iterator.NewOrderedNodes(nodes)
}

// margin is the share of its real part by which another pole may lie right of the one that is taken for the leading one.
const margin = 0.02

func (n *nyquist) leadingPole() (pole complex128, ok bool) {
	const maxLines = 16
	x, low, high := 0.0, math.Inf(-1), math.Inf(1) // there are poles right of low, and none right of high
	beyond := func() float64 { return max(real(n.best)*(1+margin)+100*n.resolution(n.best), 0) }
	settled := func() bool { return n.found && high <= beyond() }
	for range maxLines {
		count, sightings := n.count(x)
		switch {
		case count < 0 || n.ctx.Err() != nil:
			return 0, false
		case count > 0:
			low = x
			n.pursueGrowing(sightings, x)
		default:
			if high = x; !settled() {
				n.pursueNearest(sightings)
			}
		}
		switch {
		case settled():
			n.lookCloser()
			return n.best, true
		case n.found && beyond() > low:
			x = beyond()
		case high == 0:
			return 0, false
		case math.IsInf(high, 1):
			x = 3*x + n.unit
		default:
			x = (low + high) / 2
		}
	}
	return 0, false
}

// lookCloser makes sure of a pole that decays. A sighting misses a mode that hardly shows in any rate, so
// the rectangles search the strip between that pole and the axis, as far as that can be afforded.
func (n *nyquist) lookCloser() {
	n.climb(math.Abs(real(n.best)) / 4)
	if -real(n.best) < min(n.unit/5, 1/n.slowestLink) { // such modes are those of the cells and of the synapses
		return
	}
	outer := n.ctx
	limited, stop := context.WithCancel(outer)
	defer stop()
	left := 2000 // evaluations
	if len(n.modes) > 0 {
		left = 600 // if the strip holds the poles of the closure's filters, there are too many to pass over
	}
	n.ctx = OnEvaluation(limited, func() {
		if reportEvaluation(outer); left == 0 {
			stop()
		}
		left--
	})
	search := n.newSearchFrom(n.unit / 8)
	search.open(real(n.best)*(1-margin), n.dampedCeiling())
	if pole, found := search.nextOfNetwork(); found && n.ctx.Err() == nil {
		n.best = pole
	}
	n.ctx = outer
}

// climb goes to the outermost of a crowd of poles, which is the nearest from some distance to the right.
func (n *nyquist) climb(distance float64) {
	for improved := true; improved; {
		improved = n.pursue(sighting{n.best + complex(distance, 0), n.best})
	}
}

// closestPasses keeps the sightings from where a line passes a pole.
func closestPasses(sightings []sighting) (passes []sighting) {
	for i, s := range sightings {
		if s.distance() <= min(sightings[max(i-1, 0)].distance(), sightings[min(i+1, len(sightings)-1)].distance()) {
			passes = append(passes, s)
		}
	}
	return passes
}

// pursued is how many of a line's sightings are followed up.
const pursued = 4

func (n *nyquist) pursueNearest(sightings []sighting) {
	passes := closestPasses(sightings)
	slices.SortStableFunc(passes, func(a, b sighting) int { return cmp.Compare(a.distance(), b.distance()) })
	for _, s := range passes[:min(len(passes), pursued)] {
		known := n.found && cmplx.Abs(s.pole-n.best) < s.distance()/10
		hopeless := n.found && s.distance() > 3*math.Abs(real(n.best)) && real(s.pole) < real(s.from)
		if !known && !hopeless {
			n.pursue(s)
		}
	}
}

func (n *nyquist) pursueGrowing(sightings []sighting, x float64) {
	passes := slices.DeleteFunc(closestPasses(sightings), func(s sighting) bool { return real(s.pole) < x-n.resolution(s.pole) })
	slices.SortStableFunc(passes, func(a, b sighting) int { return rightToLeft(a.pole, b.pole) })
	for _, s := range passes[:min(len(passes), pursued)] {
		n.pursue(s)
	}
	if n.found && real(n.best) > x {
		n.climb(real(n.best)/2 + cmplx.Abs(n.best)/8)
	}
}

// pursue keeps the pole that a sighting leads to, if it is the rightmost so far.
func (n *nyquist) pursue(s sighting) (improved bool) {
	pole, found := n.approach(s)
	if improved = found && (!n.found || real(pole) > real(n.best)+n.resolution(pole)); improved {
		n.best, n.found = pole, true
	}
	return improved
}

// approach finds the pole that is nearest to where a sighting was made. This is the secant method for a matrix,
// which minds neither degenerate poles nor crowds of them. Its first steps fall short, so as not to pass the outermost.
func (n *nyquist) approach(s sighting) (pole complex128, found bool) {
	a, next := n.snapshotAt(s.from), s.from+(s.pole-s.from)/3
	for i := 0; i < 30 && n.ctx.Err() == nil; i++ {
		b := n.snapshotAt(next)
		n.logDeterminant(a, b, 1)
		n.slope.combine(1, a.matrix, -1, b.matrix)
		step := (b.s - a.s) / dominantEigenvalue(n.work, n.slope, 20)
		switch length, size := cmplx.Abs(step), cmplx.Abs(b.s)+n.unit; {
		case math.IsNaN(length) || real(b.s) < n.leftBound() || size > 2*n.ceiling:
			return 0, false
		case length < 1e-7*s.distance()+1e-10*size && cmplx.Abs(b.s-a.s) < 1e-2*size:
			if pole = b.s + step; math.Abs(imag(pole)) < 1e-6*size {
				return complex(real(pole), 0), true
			}
			return complex(real(pole), math.Abs(imag(pole))), true
		case length > s.distance()/100:
			step = scale(min(0.8, s.distance()/length), step)
		}
		a, next = b, b.s+step
	}
	return 0, false
}
