package theory

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"github.com/mesosweep/mesosweep/internal/param"
	"github.com/mesosweep/mesosweep/solver/model"
)

// Bifurcation is a value of a parameter at which fixed points appear or change their stability.
type Bifurcation struct {
	// Kind is "hopf" where an oscillation turns a fixed point stable or unstable, "fold" where two
	// fixed points are born together, and "transcritical" where a real pole of one that persists
	// crosses zero. The last includes the pitchforks of symmetric networks.
	Kind string
	At   float64 // the parameter
	Rate float64 // of the fixed point, averaged over all neurons
	Freq float64 // of the oscillation; 0 unless Kind is "hopf"
}

// Bifurcations returns those of the FixedPoints between low and high, in ascending order. If Total
// inputs hold the network at one fixed point, only that point's Hopf bifurcations are listed.
//
// It compares 64 equal steps and halves those in which something changes, so two bifurcations that
// undo each other within a step go unseen. Values without a fixed point are no error.
func Bifurcations(f Family, low, high float64) ([]Bifurcation, error) {
	return BifurcationsContext(context.Background(), f, low, high)
}

// BifurcationsContext is Bifurcations, but returns the context's error as soon as that ends.
func BifurcationsContext(ctx context.Context, f Family, low, high float64) ([]Bifurcation, error) {
	return survey{ctx: ctx, family: f}.run(low, high)
}

// TwoModeBifurcations is Bifurcations in the approximation of [Linear.TwoModePoles], which moves
// only the Hopf points.
func TwoModeBifurcations(f Family, low, high float64) ([]Bifurcation, error) {
	return survey{ctx: context.Background(), family: f, twoMode: true}.run(low, high)
}

type survey struct {
	ctx     context.Context
	family  Family
	twoMode bool
}

func (s survey) characteristic(l *Linear) (*characteristic, error) {
	if s.twoMode {
		return l.twoModeCharacteristic(s.ctx)
	}
	return l.characteristic(s.ctx), nil
}

// A portrait is the fixed points at one value of the parameter.
type portrait struct {
	x      float64
	points []equilibrium
}

type equilibrium struct {
	model.Resolved
	character
}

type character struct {
	held, stable bool
	saddle       bool // an odd number of real poles are positive
}

func (e equilibrium) rate() float64 { return meanRate(e.Network, e.FixedPoint) }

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

func (s survey) run(low, high float64) ([]Bifurcation, error) {
	const steps = 64
	low, high = min(low, high), max(low, high)
	if width := high - low; math.IsNaN(width) || math.IsInf(width, 0) || width == 0 {
		return nil, param.Errorf("the interval %s:%s is out of range: it needs two different finite ends", param.Format(low), param.Format(high))
	}
	last, err := s.portrait(high) // first, so that a bad end is refused at once
	if err != nil {
		return nil, err
	}
	before, err := s.portrait(low)
	var changes [][2]portrait
	for k := 1; k <= steps && err == nil; k++ {
		after := last
		if k < steps {
			after, err = s.portrait(low+(high-low)*float64(k)/steps, before)
		}
		if err == nil {
			err = s.narrow(before, after, high-low, &changes)
		}
		before = after
	}
	if err != nil {
		return nil, err
	}
	var list []Bifurcation
	for _, change := range changes {
		found, err := s.classify(change[0], change[1])
		if err != nil {
			return nil, err
		}
		list = append(list, found...)
	}
	return list, s.ctx.Err()
}

func (s survey) portrait(x float64, neighbours ...portrait) (portrait, error) {
	p := portrait{x: x}
	net, err := s.family.valid(x)
	if err != nil {
		return p, err
	}
	var hints [][]model.State
	for _, neighbour := range neighbours {
		for _, e := range neighbour.points {
			if len(e.FixedPoint) == len(net.Populations) {
				hints = append(hints, e.FixedPoint)
			}
		}
	}
	points, held, err := allFixedPoints(s.ctx, net, hints)
	if err != nil && !errors.Is(err, model.ErrNoFixedPoint) {
		return p, err
	}
	for i, r := range points {
		l := linearise(r)
		e := equilibrium{r, character{held: i == held, saddle: l.saddle()}}
		if !e.saddle && (held < 0 || e.held) {
			c, err := s.characteristic(l)
			if err != nil {
				return p, err
			}
			e.stable = c.stable()
		}
		p.points = append(p.points, e)
	}
	return p, nil
}

// saddle reports whether det(I − L(0)) is negative.
func (l *Linear) saddle() bool {
	w := l.newLoop()
	for i, g := range l.groups {
		static := transfer{survival: 1, toMu: complex(g.perMu, 0), toVariance: complex(g.perVariance, 0)}
		w.transfers[i] = g.closeLoop(0, static, g.potentialAt(0))
	}
	w.assemble(0)
	return real(w.system.factorise().mantissa) < 0
}

// narrow appends the changes between two portraits, each as the portraits just before and after.
func (s survey) narrow(a, b portrait, span float64, changes *[][2]portrait) error {
	if a.resembles(b) {
		return nil
	}
	size := max(math.Abs(a.x), span/100)
	if b.x-a.x < 1e-7*size {
		// Points about to meet cannot be told apart, so one bifurcation can show as several changes.
		if last := len(*changes) - 1; last >= 0 && a.x-(*changes)[last][1].x < 1e-5*size {
			(*changes)[last][1] = b
		} else {
			*changes = append(*changes, [2]portrait{a, b})
		}
		return nil
	}
	middle, err := s.portrait((a.x+b.x)/2, a, b)
	if err != nil {
		return err
	}
	return cmp.Or(s.narrow(a, middle, span, changes), s.narrow(middle, b, span, changes))
}

// near is the separation within which fixed points on the two sides of a narrow change belong together.
const near = 0.05

// classify names what happens between two close portraits. A point that passes the ceiling, or that
// the search loses, is no bifurcation.
func (s survey) classify(a, b portrait) (list []Bifurcation, err error) {
	var involved []equilibrium
	add := func(kind string, e equilibrium, rate, freq float64) {
		same := func(known Bifurcation) bool { return known.Kind == kind && math.Abs(known.Rate-rate) <= 1e-3*rate }
		if !slices.ContainsFunc(involved, func(other equilibrium) bool { return e.distance(other) < near }) && !slices.ContainsFunc(list, same) {
			list = append(list, Bifurcation{kind, (a.x + b.x) / 2, rate, freq})
		}
		involved = append(involved, e)
	}
	matches, gone, born := a.match(b)
	for _, m := range matches {
		from, to := a.points[m.left], b.points[m.right]
		if from.distance(to) > near || from.held != to.held || from.stable == to.stable && from.saddle == to.saddle {
			continue
		}
		var pole complex128
		if from.saddle == to.saddle {
			c, err := s.characteristic(linearise(to.Resolved))
			if err != nil {
				return nil, err
			}
			pole = append(c.poles(1), 0)[0]
		}
		if rate := (from.rate() + to.rate()) / 2; imag(pole) > 0 {
			add("hopf", to, rate, imag(pole)/(2*math.Pi))
		} else {
			add("transcritical", to, rate, 0)
		}
	}
	side, unmatched := a, gone
	if len(born) > 0 {
		side, unmatched = b, born
	}
	for k, i := range unmatched {
		for _, j := range unmatched[:k] {
			if e, other := side.points[i], side.points[j]; e.saddle != other.saddle && e.distance(other) < near {
				add("fold", e, (e.rate()+other.rate())/2, 0)
			}
		}
	}
	return list, nil
}
