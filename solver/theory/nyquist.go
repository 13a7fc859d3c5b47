package theory

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"
)

// nyquist counts a large network's poles to the right of a vertical line, by the turns of det(I − L) along it.
//
// That determinant has a factor for each population, so its own phase would need ever shorter steps. The steps
// follow the matrix instead: each is so short that no eigenvalue changes by more than a part of itself. The
// largest such change also points to the nearest pole.
type nyquist struct {
	*characteristic
	byLag []laggedLink // the longest first
	// The longest time constants, in s: of all, and of the kernels and terminals.
	slowest, slowestLink float64
	work, slope          *sparse

	best  complex128 // the rightmost pole so far
	found bool
}

type laggedLink struct {
	link int
	lag  float64
}

func (c *characteristic) newNyquist() *nyquist {
	pattern := c.newPattern(nil)
	n := &nyquist{characteristic: c, slowest: 1 / c.unit, work: pattern.newSparse(), slope: pattern.newSparse()}
	for i := range c.links {
		k := &c.links[i]
		n.byLag = append(n.byLag, laggedLink{i, c.delays[k.delay].Delay().Mean()})
		n.slowestLink = max(n.slowestLink, c.delays[k.delay].Mean(), k.terminal.Memory()/1000)
	}
	for _, g := range c.groups {
		n.slowest = max(n.slowest, n.slowestLink, g.adaptTau)
	}
	slices.SortStableFunc(n.byLag, func(a, b laggedLink) int { return cmp.Compare(b.lag, a.lag) })
	return n
}

// snapshot is the network at one s. Each row of I − L is divided by its population's response, and multiplied by
// the lag of its adaptation. That makes it nearly linear in s, and singular at the populations' own poles too.
type snapshot struct {
	s          complex128
	matrix     *sparse
	factors    []complex128 // on the rows
	adaptation []complex128 // one plus the gain of that loop, for each group of each population
	stride     float64      // the longest step from s within which no oscillation can hide
}

// regular is the CV below which a cell resonates at its rate.
const regular = 0.7

func (n *nyquist) snapshotAt(s complex128) snapshot {
	n.evaluate(s, usualDepth)
	at := snapshot{s: s, matrix: n.work.newSparse(), stride: n.stride(s)}
	for i, members := range n.members {
		factor, rate := complex(1, 0), 0.0
		for _, m := range members {
			rate += m.share * n.groups[m.group].rate
			at.adaptation = append(at.adaptation, 1+n.transfers[m.group].feedback)
		}
		if response := n.toMu(i); response != 0 {
			factor = scale(rate, 1+scale(n.groups[members[0].group].adaptTau, s)) / response
		}
		at.factors = append(at.factors, factor)
	}
	n.assembleScaled(at.matrix, at.factors)
	return at
}

// stride keeps away from the poles of the kernels, of the closure's filters and of regular cells, and resolves the
// longest delays that still matter.
func (n *nyquist) stride(s complex128) float64 {
	stride := 0.8 * (cmplx.Abs(s) + 1/n.slowest)
	for _, m := range n.modes {
		stride = min(stride, cmplx.Abs(s+complex(1000*m.Decay, -1000*math.Abs(m.Angular))))
	}
	for i, t := range n.transfers {
		if g := n.groups[i]; g.cv < regular && magnitude(t.rho) > 0.2 {
			stride = min(stride, 0.8*max(g.rate*cmplx.Abs(1-t.rho), 2*g.rate-math.Abs(imag(s))/2))
		}
	}
	const matters = 0.15 // of a row's gain
	clear(n.rowGains)
	for _, l := range n.byLag {
		k := &n.links[l.link]
		if n.rowGains[k.to] += magnitude(n.kernels[k.delay]*n.gains[l.link]) / magnitude(n.survival(k.to)); n.rowGains[k.to] > matters {
			return min(stride, 1.5/l.lag)
		}
	}
	return stride
}

// logDeterminant factorises a share of one snapshot's matrix plus the rest of the other's, and leaves the factors in work.
func (n *nyquist) logDeterminant(a, b snapshot, share float64) complex128 {
	n.work.combine(1-share, a.matrix, share, b.matrix)
	return n.work.factorise().log()
}

// sighting is where the nearest pole would lie if the matrix were linear in s.
type sighting struct{ from, pole complex128 }

func (s sighting) distance() float64 { return cmplx.Abs(s.pole - s.from) }

// count returns the number of poles right of Re s = x ≥ 0, conjugates included, and a sighting from each step.
func (n *nyquist) count(x float64) (poles int, sightings []sighting) {
	// The phase of a step is predicted to second order, and the cubes of all changes must add up to less than π.
	maxChange := min(0.7, math.Cbrt(24/float64(len(n.members))))
	top := max(2*n.heightBound(x, n.ceiling), 4*n.unit)
	a := n.snapshotAt(complex(x, 0))
	logAtA, phase := n.logDeterminant(a, a, 0), 0.0
	for step := a.stride; imag(a.s) < top && n.ctx.Err() == nil; {
		step = min(step, a.stride)
		b := n.snapshotAt(a.s + complex(0, step))
		logAtMiddle := n.logDeterminant(a, b, 0.5)
		n.slope.combine(-1, a.matrix, 1, b.matrix)
		change := dominantEigenvalue(n.work, n.slope, 12)
		ofFactors, factorsChange := turns(a.factors, b.factors)
		ofAdaptation, adaptationChange := turns(a.adaptation, b.adaptation)
		excess := max(cmplx.Abs(change)/maxChange, factorsChange, adaptationChange, step/b.stride/2)
		if math.IsNaN(excess) {
			return -1, nil
		}
		if excess > 1 && step > n.resolution(a.s) {
			step *= max(0.8/excess, 0.1)
			continue
		}
		const nudge = 1e-5
		predicted, logAtB := scale(1/nudge, unwrap(n.logDeterminant(a, b, 0.5+nudge)-logAtMiddle)), n.logDeterminant(a, b, 1)
		phase += imag(predicted+unwrap(logAtB-logAtA-predicted)) - ofFactors + ofAdaptation
		middle := (a.s + b.s) / 2
		sightings = append(sightings, sighting{middle, middle - complex(0, step)/change})
		a, logAtA, step = b, logAtB, step*min(max(0.85/excess, 0.85), 2)
	}
	// From here on every gain is below 1. Each pivot of I − L then stays in the right half-plane on its way to 1.
	for i, k := range n.work.rank {
		phase -= cmplx.Phase(n.work.diagonal[k] / a.factors[i])
	}
	for _, gain := range a.adaptation {
		phase -= cmplx.Phase(gain)
	}
	return int(math.Round(-phase / math.Pi)), sightings
}

// resolution returns the distance within which a pole near s counts as lying on a line.
func (n *nyquist) resolution(s complex128) float64 { return 1e-8 * (cmplx.Abs(s) + n.unit) }

// turns returns the sum of the angles by which some numbers turn, and their largest relative change.
func turns(before, after []complex128) (sum, largest float64) {
	for i, a := range before {
		sum += cmplx.Phase(after[i] / a)
		largest = max(largest, 2*cmplx.Abs(after[i]-a)/cmplx.Abs(after[i]+a))
	}
	return sum, largest
}
