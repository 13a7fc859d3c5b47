package theory

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/mesosweep/mesosweep/solver/model"
)

// survey finds the fixed points of a family of networks, and their stability, at many values of its
// parameters. Each result is a first guess for the next, which makes that far cheaper than a fresh search.
type survey struct {
	ctx     context.Context
	plane   Plane
	correct func(x, y float64, white model.Resolved) model.Resolved // nil under the white closure
	twoMode bool
	// lenient takes a Total input that the network cannot hold for a place without fixed points.
	lenient bool
}

// place holds the values of two parameters. A Family leaves the second at 0.
type place [2]float64

// A portrait is the fixed points at one place.
type portrait struct {
	at     place
	points []equilibrium
}

type equilibrium struct {
	model.Resolved
	character
	growing complex128 // a pole that makes it unstable, or 0; none is sought for a saddle
}

type character struct {
	held, stable bool
	saddle       bool // an odd number of real poles are positive
}

func (e equilibrium) rate() float64 { return e.MeanRate() }

func (e equilibrium) distance(other equilibrium) float64 {
	if len(e.FixedPoint) != len(other.FixedPoint) {
		return math.Inf(1)
	}
	return separation(ratesOf(e.FixedPoint), ratesOf(other.FixedPoint))
}

// match pairs each fixed point with what it has become in q. The held point stays the held one.
func (p portrait) match(q portrait) (matches []pairing, gone, born []int) {
	return match(len(p.points), len(q.points), func(i, j int) float64 {
		if p.points[i].held && q.points[j].held {
			return -1
		}
		return p.points[i].distance(q.points[j])
	})
}

// resembles compares how many points there are of each character, since their order by rate can
// change without a bifurcation.
func (p portrait) resembles(q portrait) bool {
	surplus := map[character]int{}
	for _, e := range p.points {
		surplus[e.character]++
	}
	for _, e := range q.points {
		surplus[e.character]--
	}
	return len(p.points) == len(q.points) && !slices.ContainsFunc(p.points, func(e equilibrium) bool { return surplus[e.character] != 0 })
}

func (s survey) network(at place) (model.Network, error) {
	net, err := s.plane(at[0], at[1])
	if err != nil {
		return net, err
	}
	return accept(net)
}

// characteristic takes a white fixed point, and its linearisation.
func (s survey) characteristic(at place, r model.Resolved, l *Linear) (*characteristic, error) {
	if s.correct != nil {
		l = linearise(s.correct(at[0], at[1], r))
	}
	if s.twoMode {
		return l.twoModeCharacteristic(s.ctx)
	}
	return l.characteristic(s.ctx), nil
}

// portrait starts from the fixed points of the neighbours, and from the given part of the usual starts.
func (s survey) portrait(at place, part int, neighbours ...portrait) (portrait, error) {
	p := portrait{at: at}
	net, err := s.network(at)
	if err != nil {
		return p, err
	}
	from := starts{part: part}
	var guesses []complex128
	for _, neighbour := range neighbours {
		for _, e := range neighbour.points {
			if len(e.FixedPoint) == len(net.Populations) {
				from.hints = append(from.hints, e.FixedPoint)
			}
			if e.growing != 0 {
				guesses = append(guesses, e.growing)
			}
		}
	}
	points, err := allFixedPoints(s.ctx, net, from)
	if _, badInput := errors.AsType[*model.InputError](err); err != nil && !errors.Is(err, model.ErrNoFixedPoint) && (!badInput || !s.lenient) {
		return p, err
	}
	for _, point := range points {
		l := linearise(point.Resolved)
		e := equilibrium{Resolved: point.Resolved, character: character{held: point.held, saddle: l.Saddle()}}
		if !e.saddle && (!s.twoMode || !hasTotalInput(net) || e.held) {
			c, err := s.characteristic(at, point.Resolved, l)
			if err != nil {
				return p, err
			}
			e.growing, e.stable = c.growingPole(guesses)
		}
		p.points = append(p.points, e)
	}
	return p, s.ctx.Err()
}

// line returns the portraits at each x. Its ends are searched from all starts, and the places between
// from one part of them each, in turn.
func (s survey) line(xs []float64, y float64) (line []portrait, err error) {
	line = make([]portrait, len(xs))
	last := len(xs) - 1
	for _, end := range []int{last, 0} { // first, so that a bad end is refused at once
		if line[end], err = s.portrait(place{xs[end], y}, allParts); err != nil {
			return nil, err
		}
	}
	for k := 1; k < last; k++ {
		if line[k], err = s.portrait(place{xs[k], y}, 1+k%startParts, line[k-1]); err != nil {
			return nil, err
		}
	}
	return line, s.reconcile(line)
}

// reconcile follows each fixed point along a line of portraits, to where the search missed it.
func (s survey) reconcile(line []portrait) error {
	complete := func(k, neighbour int) error {
		if len(line[neighbour].points) <= len(line[k].points) {
			return nil
		}
		p, err := s.portrait(line[k].at, 1+k%startParts, line[k], line[neighbour])
		line[k] = p
		return err
	}
	for k := len(line) - 2; k >= 0; k-- {
		if err := complete(k, k+1); err != nil {
			return err
		}
	}
	for k := 1; k < len(line); k++ {
		if err := complete(k, k-1); err != nil {
			return err
		}
	}
	return nil
}

// Saddle reports whether det(I − L(0)) is negative, so that the network drifts away without oscillating.
func (l *Linear) Saddle() bool {
	w := l.newLoop()
	for i, g := range l.groups {
		mean := meanPotential{}
		if g.adaptA != 0 {
			mean = g.meanPotential()
		}
		static := transfer{survival: 1, toMu: complex(g.perMu, 0), toVariance: complex(g.perVariance, 0)}
		w.transfers[i] = g.closeLoop(0, static, potential{toMu: complex(mean.perMu, 0), toVariance: complex(mean.perVariance, 0)})
	}
	system := l.newSystem()
	w.evaluateLinks(0)
	w.assemble(system)
	return real(system.factorise().mantissa) < 0
}
