package theory

import (
	"context"
	"math"
	"math/cmplx"
	"slices"

	"github.com/mesosweep/mesosweep/solver/model"
)

// responder is a group, or an approximation of one.
type responder interface {
	transfer(s complex128, depth float64) transfer
}

// characteristic is the function whose zeros are a network's poles: det(I − L), times factors that
// cancel its own poles, those of the groups' responses, of the kernels and of the closure's filters.
type characteristic struct {
	*loop
	system     system
	ctx        context.Context // ends the search for poles early
	responders []responder     // per distinct group; nil if it takes no part
	pacemakers []*Cell         // firing so regularly, with no input from the network, that their poles are known
	filters    lazy[[]float64] // the time constants of the kernels out of each population
	modes      []model.Mode    // of the closure's filters onto each population

	unit     float64   // the slowest membrane's 1/τ
	longest  float64   // the longest delay or refractory period, in s
	ceiling  float64   // no pole is sought at a higher angular frequency
	rowGains []float64 // scratch space of loopGain
	// tight lets the search use closer bounds on where poles lie. That changes their last digits.
	tight bool
	// twoMode means that the responders are approximations.
	twoMode bool
}

func (l *Linear) characteristic(ctx context.Context) *characteristic {
	c := &characteristic{
		loop: l.newLoop(), system: l.newSystem(), ctx: ctx, responders: make([]responder, len(l.groups)), modes: l.correctionPoles(),
		rowGains: make([]float64, len(l.members)), unit: math.Inf(1), longest: l.longest,
	}
	driven := make([]bool, len(l.groups))
	for _, k := range l.links {
		for _, m := range l.members[k.to] {
			driven[m.group] = true
		}
		if shortest := l.delays[k.delay].Min(); shortest > 0 {
			c.ceiling = max(c.ceiling, 20/max(shortest, 1e-6))
		}
	}
	harmonics := math.Inf(1) // the ceiling that very regular firing sets
	for i, g := range l.groups {
		switch n := g.neuron; {
		case g.rate == 0: // takes no part
		case g.cv < 1e-3 && !driven[i] && g.adaptTau == 0:
			c.pacemakers = append(c.pacemakers, g.Cell)
		default:
			c.responders[i] = g
			c.unit, c.longest = min(c.unit, 1000/n.Tau), max(c.longest, n.Refractory/1000)
			c.ceiling = max(c.ceiling, 1e6/n.Tau, 2*math.Pi*maxHarmonics*g.rate)
			if g.cv < 1.0/maxHarmonics {
				harmonics = min(harmonics, 2*math.Pi*maxHarmonics*g.rate)
			}
		}
	}
	c.ceiling = min(c.ceiling, harmonics, maxTurns*2*math.Pi/c.longest)
	return c
}

// kernelPoles returns the time constants that clear the kernels' poles from each column of L.
func (l *Linear) kernelPoles() []float64 {
	taus := make([][]float64, len(l.members))
	for _, k := range l.links {
		unused := slices.Clone(taus[k.from]) // a double pole needs two
		for _, tau := range append(l.delays[k.delay].TimeConstants(), k.terminal.TimeConstants(k.sourceRate)...) {
			if i := slices.Index(unused, tau); i >= 0 {
				unused = slices.Delete(unused, i, i+1)
			} else {
				taus[k.from] = append(taus[k.from], tau)
			}
		}
	}
	return slices.Concat(taus...)
}

// correctionPoles returns the modes that the closure's filters in each row of L share.
func (l *Linear) correctionPoles() []model.Mode {
	if l.correction == nil {
		return nil
	}
	modes := make([][]model.Mode, len(l.members))
	for _, k := range l.links {
		if own := l.correction.Projections[k.projection].Modes; len(own) > 0 {
			modes[k.to] = own
		}
	}
	return slices.Concat(modes...)
}

func (c *characteristic) hasNoResponders() bool { return math.IsInf(c.unit, 1) }

func (c *characteristic) evaluate(s complex128, depth float64) {
	reportEvaluation(c.ctx)
	for i, r := range c.responders {
		c.transfers[i] = inert
		if r != nil {
			c.transfers[i] = r.transfer(s, depth)
		}
	}
	c.evaluateLinks(s)
}

// log serves as analytic.log. Unless it is asked for the entire function, it gives a cheaper and
// smoother one with the same zeros, which has poles on the negative real axis.
func (c *characteristic) log(s complex128, entire bool) (value complex128, stride float64) {
	depth := float64(usualDepth)
	if entire {
		depth = math.Inf(1)
	}
	c.evaluate(s, depth)
	var lag float64 // the longest among the terms that are large enough to make a zero
	for i, t := range c.transfers {
		if cell := c.groups[i]; cell.cv < regular && magnitude(t.rho) > 0.2 {
			lag = max(lag, 1/cell.rate)
		}
	}
	if c.loopGain() > 0.3 || real(s) < 0 && c.innerGain() > 0.2 {
		lag += c.longest
	}
	c.assemble(c.system)
	determinant := c.system.factorise()
	for _, tau := range c.filters.get(c.kernelPoles) {
		determinant.times(1 + scale(tau, s))
	}
	for _, m := range c.modes {
		determinant.times(scale(1e-3, s) + complex(m.Decay, m.Angular))
		if m.Angular != 0 {
			determinant.times(scale(1e-3, s) + complex(m.Decay, -m.Angular))
		}
	}
	for _, members := range c.members {
		for k, m := range members {
			t := &c.transfers[m.group]
			if k > 0 { // the first group's survival is in the system
				determinant.times(t.survival)
			}
			if entire {
				determinant.times(t.gauge)
				determinant.exponent += t.exponent
			}
		}
	}
	return determinant.log(), min(2.5/lag, cmplx.Abs(s)+c.unit)
}
