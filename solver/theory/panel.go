package theory

import (
	"math"
	"sync"
)

// With F = f(V) + mu, D = sigma²/2 and z = sτ, everything about one neuron follows from the
// backward equation D u″ + F u′ = z u. It is integrated upwards in V as
//
//	u′ = z w        D w′ + F w = u
//	D a′ + F a = w        D b′ + F b = w′
//
// The passage time from reset to threshold has the transform u(reset)/u(threshold). The integrals
// of a and b over that range are those of w and w′ against the stationary density, and give the
// responses to mu and to D. Nothing in this form cancels as z or D goes to zero.

// field is the drift F and the diffusion D.
type field struct {
	drift     func(v float64) float64
	diffusion float64
}

// panelPhase is how far, in radians or e-folds, u may turn or grow within one panel.
const panelPhase = 4.0

// A panel is a range of V on which the solution is a polynomial for every |z| up to reach. Beyond
// that its halves take over. Halves and series are made on first use, and depend on nothing else.
type panel struct {
	low, high float64
	drift     nodal
	speed     float64 // the mean of |F|
	reach     float64

	field
	split                      lazy[[2]*panel]
	constantSource, rampSource lazy[*series]
}

// lazy is a value that is made on first use. Unlike sync.OnceValue, it costs nothing until then.
type lazy[T any] struct {
	once  sync.Once
	value T
}

func (l *lazy[T]) get(compute func() T) T {
	l.once.Do(func() { l.value = compute() })
	return l.value
}

func (f field) newPanel(low, high float64) *panel {
	p := &panel{low: low, high: high, field: f}
	width := high - low
	for i, x := range radau.nodes {
		p.drift[i] = f.drift(high - (1-x)*width)
	}
	var transit float64
	for i, drift := range p.drift {
		p.speed += radau.weights[i] * math.Abs(drift)
		transit += radau.weights[i] * width / max(math.Abs(drift), panelPhase*f.diffusion/width)
	}
	p.reach = panelPhase / transit
	return p
}

func (p *panel) series() *series {
	return p.constantSource.get(func() *series { return p.newSeries(uniform(1)) })
}

// ramp returns the series whose u stands for a source that rises from 0 to 1 across the panel.
func (p *panel) ramp() *series {
	return p.rampSource.get(func() *series { return p.newSeries(radau.nodes) })
}

func (p *panel) halves() [2]*panel {
	return p.split.get(func() [2]*panel {
		middle := (p.low + p.high) / 2
		return [2]*panel{p.newPanel(p.low, middle), p.newPanel(middle, p.high)}
	})
}

// relaxation solves D y′ + F y = source on a panel.
type relaxation struct {
	inverse operator
	free    nodal // the solution without a source that starts at 1
}

func (p *panel) newRelaxation() (r relaxation) {
	stiffness := p.diffusion / (p.high - p.low)
	for i := range stages {
		r.inverse[i].add(stiffness, &radau.derive[i])
		r.inverse[i][i] += p.drift[i]
	}
	r.inverse.invert()
	free := r.inverse.apply(&radau.fromStart)
	r.free.add(-stiffness, &free)
	return r
}

func (r *relaxation) solve(start float64, source *nodal) nodal {
	y := r.inverse.apply(source)
	y.add(start, &r.free)
	return y
}

// What a series gives: the values at the panel's upper end, and the integrals over it.
const (
	endW = iota
	endA
	endB
	sumW
	sumA
	sumB
	outputs
)

// A series is the map across a panel, in powers of z/reach.
type series struct {
	terms            []term
	freeEnd, freeSum float64 // what a or b at the lower end adds to its own end value and integral
}

type term struct {
	fromU, fromW [outputs]float64
	size         float64 // relative to the first term
}

// negligibleTerm ends a series.
const negligibleTerm = 1e-14

func (p *panel) newSeries(source nodal) *series {
	const maxTerms = 48
	width := p.high - p.low
	r := p.newRelaxation()

	// Each output is a row times w at the nodes.
	var rows [outputs]nodal
	rows[endW][stages-1] = 1
	rows[sumW].add(width, &radau.weights)
	rows[endA], rows[sumA] = r.inverse[stages-1], rows[sumW].times(&r.inverse)
	var slopeRows [2]nodal
	slopeRows[0].add(1/width, &rows[endA])
	slopeRows[1].add(1/width, &rows[sumA])
	rows[endB], rows[sumB] = slopeRows[0].times(&radau.derive), slopeRows[1].times(&radau.derive)

	var raise operator // from one power's w to the next one's
	for i := range raise {
		row := r.inverse[i].times(&radau.integrate)
		raise[i].add(width*p.reach, &row)
	}
	fromU, fromW := r.inverse.apply(&source), r.free
	first := fromU.largest()
	terms := make([]term, 0, maxTerms)
	for size := 1.0; size > negligibleTerm && len(terms) < maxTerms; size = fromU.largest() / first {
		t := term{size: size}
		for k := range rows {
			t.fromU[k], t.fromW[k] = rows[k].dot(&fromU), rows[k].dot(&fromW)
		}
		terms = append(terms, t)
		fromU, fromW = raise.apply(&fromU), raise.apply(&fromW)
	}
	terms[0].fromW[endB] += slopeRows[0].dot(&radau.fromStart)
	terms[0].fromW[sumB] += slopeRows[1].dot(&radau.fromStart)
	return &series{terms: append([]term(nil), terms...), freeEnd: r.free[stages-1], freeSum: rows[sumW].dot(&r.free)}
}

// at sums the series at x = z/reach, for the given u and w at the panel's lower end.
func (s *series) at(x complex128, size float64, u, w complex128) (out [outputs]complex128) {
	power := 1.0
	for k := range s.terms {
		t := &s.terms[k]
		// The first three terms always count: spectra near zero frequency rest on them.
		if k > 2 && power*t.size < negligibleTerm {
			break
		}
		for i := range out {
			out[i] += scale(t.fromU[i], u) + scale(t.fromW[i], w)
		}
		u, w, power = u*x, w*x, power*size
	}
	return out
}
