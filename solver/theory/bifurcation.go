package theory

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/mesosweep/mesosweep/internal/param"
	"github.com/mesosweep/mesosweep/solver/model"
)

// Bifurcation is a value of a parameter at which fixed points appear or change their stability.
type Bifurcation struct {
	// Kind is "hopf" where an oscillation turns a fixed point stable or unstable, and "fold" where two
	// fixed points are born together. Where a real pole of one that persists crosses zero, it is
	// "transcritical" if another fixed point passes through it, and "pitchfork" if two branch off.
	Kind string
	At   float64 // the parameter
	Rate float64 // of the fixed point, averaged over all neurons
	Freq float64 // of the oscillation; 0 unless Kind is "hopf"
}

// Bifurcations returns those of all FixedPoints between low and high, in ascending order.
//
// It compares 64 equal steps and narrows those in which something changes, so two bifurcations that
// undo each other within a step go unseen. Values without a fixed point are no error.
func Bifurcations(ctx context.Context, f Family, low, high float64) ([]Bifurcation, error) {
	return survey{ctx: ctx, plane: f.plane()}.bifurcations(low, high)
}

// TwoModeBifurcations is Bifurcations in the approximation of [Linear.TwoModePoles], which moves
// only the Hopf points. If Total inputs hold the network at one fixed point, it lists only that one's.
func TwoModeBifurcations(ctx context.Context, f Family, low, high float64) ([]Bifurcation, error) {
	return survey{ctx: ctx, plane: f.plane(), twoMode: true}.bifurcations(low, high)
}

func (f Family) plane() Plane { return func(x, _ float64) (model.Network, error) { return f(x) } }

func checkInterval(low, high float64) error {
	if width := high - low; math.IsNaN(width) || math.IsInf(width, 0) || width == 0 {
		return param.Errorf("the interval %s:%s is out of range: it needs two different finite ends", param.Format(low), param.Format(high))
	}
	return nil
}

func (s survey) bifurcations(low, high float64) ([]Bifurcation, error) {
	const steps = 64
	low, high = min(low, high), max(low, high)
	if err := checkInterval(low, high); err != nil {
		return nil, err
	}
	line, err := s.line(subdivide([]float64{low, high}, steps), 0)
	if err != nil {
		return nil, err
	}
	return s.along(line, 0)
}

// subdivide cuts each interval between rising values into equal steps, of which there are at least the
// given number in all.
func subdivide(values []float64, steps int) (fine []float64) {
	each := (steps + len(values) - 2) / (len(values) - 1)
	for i, high := range values[1:] {
		for k := range each {
			fine = append(fine, values[i]+(high-values[i])*float64(k)/float64(each))
		}
	}
	return append(fine, values[len(values)-1])
}

// along returns the bifurcations on a line of portraits that runs along the given axis.
func (s survey) along(line []portrait, axis int) (list []Bifurcation, err error) {
	along := segment{s, axis, line[len(line)-1].at[axis] - line[0].at[axis]}
	var changes []change
	for k := range len(line) - 1 {
		if err := along.narrow(line[k], line[k+1], &changes); err != nil {
			return nil, err
		}
	}
	for _, c := range changes {
		list = append(list, along.classify(c.before, c.after)...)
	}
	return list, s.ctx.Err()
}

// near is the separation within which fixed points on the two sides of a narrow change belong together.
const near = 0.05

// classify names what happens between two close portraits. A point that passes the ceiling, or that
// the search loses, is no bifurcation.
func (s segment) classify(a, b portrait) (list []Bifurcation) {
	var involved []equilibrium
	add := func(kind string, e equilibrium, rate, freq float64) {
		same := func(known Bifurcation) bool { return known.Kind == kind && math.Abs(known.Rate-rate) <= 1e-3*rate }
		if !slices.ContainsFunc(involved, func(other equilibrium) bool { return e.distance(other) < near }) && !slices.ContainsFunc(list, same) {
			list = append(list, Bifurcation{kind, (a.at[s.axis] + b.at[s.axis]) / 2, rate, freq})
		}
		involved = append(involved, e)
	}
	matches, gone, born := a.match(b)
	for _, m := range matches {
		from, to := a.points[m.left], b.points[m.right]
		if from.distance(to) > near || from.held != to.held || from.stable == to.stable && from.saddle == to.saddle {
			continue
		}
		rate, pole := (from.rate()+to.rate())/2, from.growing+to.growing // one of the two is stable, or a saddle
		switch {
		case from.saddle == to.saddle && imag(pole) > 0:
			add("hopf", to, rate, imag(pole)/(2*math.Pi))
		case from.saddle == to.saddle && s.correct != nil: // the correction moves a real pole, but not the fixed points
		case s.branchesEvenly(to.Resolved):
			add("pitchfork", to, rate, 0)
		default:
			add("transcritical", to, rate, 0)
		}
	}
	side, unmatched := a, gone
	if len(born) > 0 {
		side, unmatched = b, born
	}
	for k, i := range unmatched {
		for _, j := range unmatched[:k] {
			e, other := side.points[i], side.points[j]
			switch {
			case e.saddle == other.saddle || e.distance(other) >= near:
			case s.branchesEvenly(e.Resolved): // the point that persists was matched with one of its branches
				add("pitchfork", e, e.rate(), 0)
			default:
				add("fold", e, (e.rate()+other.rate())/2, 0)
			}
		}
	}
	return list
}

// branchesEvenly reports whether a fixed point with a pole at zero is a pitchfork. Along that pole's
// direction, Φ(rates) − rates then lacks the square term that every other such point has.
func (s survey) branchesEvenly(r model.Resolved) bool {
	const reach = 0.01 // of a rate
	f, err := newMeanField(s.ctx, r.Network, r.Groups)
	if err != nil {
		return false
	}
	at := f.iterateAt(ratesOf(r.FixedPoint))
	// I − ∂Φ is nearly singular, so solving with it leaves only the part along that direction.
	project := func(part func(k int) float64) (direction []float64, size float64) {
		x := iterate{rates: make([]float64, len(at.rates)), states: at.states}
		for k := range at.rates {
			x.output = append(x.output, part(k))
		}
		for k, step := range f.newtonStep(x, newton, f.newSystem(len(x.rates), nil)) {
			direction, size = append(direction, step), max(size, math.Abs(step)/(at.rates[k]+1e-3))
		}
		return direction, size
	}
	random := rand.New(rand.NewPCG(1, 1))
	direction, size := project(func(int) float64 { return random.Float64() })
	var sides [2]iterate
	for i, sign := range []float64{1, -1} {
		rates := slices.Clone(at.rates)
		for k := range rates {
			rates[k] = max(rates[k]+sign*reach*direction[k]/size, 0)
		}
		sides[i] = f.iterateAt(rates)
	}
	_, even := project(func(k int) float64 { return sides[0].miss(k) + sides[1].miss(k) })
	_, odd := project(func(k int) float64 { return sides[0].miss(k) - sides[1].miss(k) })
	// The limit allows for a point that lies a little way out on one of the branches.
	return even < 0.5*odd && len(at.rates) > 1
}
