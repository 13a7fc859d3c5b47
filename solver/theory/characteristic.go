package theory

import (
	"context"
	"math"
	"math/cmplx"
	"slices"

	"github.com/mesosweep/mesosweep/internal/portable"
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
	ctx        context.Context // ends the search for poles early
	responders []responder     // per distinct group; nil if it takes no part
	clocks     []*Cell         // firing so regularly, with no input from the network, that their poles are known
	filters    []float64       // the time constants of the kernels out of each population
	modes      []model.Mode    // of the closure's filters onto each population

	unit     float64 // the slowest membrane's 1/τ
	longest  float64 // the longest delay or refractory period, in s
	ceiling  float64 // no pole is sought at a higher angular frequency
	rowGains []float64
	// tight lets the search use closer bounds on where poles lie. That changes their last digits.
	tight bool
}

func (l *Linear) characteristic(ctx context.Context) *characteristic {
	c := &characteristic{
		loop: l.newLoop(), ctx: ctx, responders: make([]responder, len(l.groups)), filters: l.kernelPoles(), modes: l.correctionPoles(),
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
	regular := math.Inf(1)
	for i, g := range l.groups {
		switch n := g.neuron; {
		case g.rate == 0:
		case g.cv < 1e-3 && !driven[i] && g.adaptTau == 0:
			c.clocks = append(c.clocks, g.Cell)
		default:
			c.responders[i] = g
			c.unit, c.longest = min(c.unit, 1000/n.Tau), max(c.longest, n.Refractory/1000)
			c.ceiling = max(c.ceiling, 1e6/n.Tau, 2*math.Pi*maxHarmonics*g.rate)
			if g.cv < 1.0/maxHarmonics {
				regular = min(regular, 2*math.Pi*maxHarmonics*g.rate)
			}
		}
	}
	c.ceiling = min(c.ceiling, regular, maxTurns*2*math.Pi/c.longest)
	return c
}

// kernelPoles returns the time constants that clear the kernels' poles from each column of L.
func (l *Linear) kernelPoles() []float64 {
	taus := make([][]float64, len(l.members))
	for _, k := range l.links {
		unused := slices.Clone(taus[k.from]) // a double pole needs two
		for _, tau := range l.delays[k.delay].TimeConstants() {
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

// Regular firing and long delays make endless rows of poles. They are followed this far.
const (
	maxHarmonics = 100  // of a rate
	maxTurns     = 1000 // of the longest delay's phase
)

// dampedCeiling replaces the ceiling for poles that clearly decay. The response to the variance does
// not fall with frequency, so a delay without spread makes a row of poles that can creep to the right
// for ever. That row has no rightmost member and hides the network's own rhythms, so it is cut
// where the cells' resonances and the delay's first two turns end.
func (c *characteristic) dampedCeiling() (height float64) {
	for _, d := range c.delays {
		if d.Width() == 0 && d.Min() > 0 {
			height = max(height, 4*math.Pi/d.Min())
		}
	}
	if height == 0 {
		return c.ceiling
	}
	for i, cell := range c.groups {
		if c.responders[i] != nil {
			height = max(height, 1e5/cell.neuron.Tau, 2*math.Pi*cell.rate*(1+1/cell.cv))
		}
	}
	return min(height, c.ceiling)
}

func (c *characteristic) idle() bool { return math.IsInf(c.unit, 1) }

func (c *characteristic) evaluate(s complex128, depth float64) {
	for i, r := range c.responders {
		if c.transfers[i] = inert; r != nil {
			c.transfers[i] = r.transfer(s, depth)
		}
	}
	c.assemble(s)
}

// log serves as analytic.log. Unless it is asked for the entire function, it gives a cheaper and
// calmer one with the same zeros, which has poles on the negative real axis.
func (c *characteristic) log(s complex128, entire bool) (value complex128, stride float64) {
	depth := float64(usualDepth)
	if entire {
		depth = math.Inf(1)
	}
	c.evaluate(s, depth)
	var lag float64 // the longest among the terms that are large enough to make a zero
	for i, t := range c.transfers {
		if cell := c.groups[i]; cell.cv < 0.7 && magnitude(t.rho) > 0.2 {
			lag = max(lag, 1/cell.rate)
		}
	}
	if c.loopGain() > 0.3 || real(s) < 0 && c.echo() > 0.2 {
		lag += c.longest
	}
	determinant := c.system.factorise()
	for _, tau := range c.filters {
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

// loopGain bounds the eigenvalues of L at the last point evaluated, whatever the delays' phases.
func (c *characteristic) loopGain() float64 {
	clear(c.rowGains)
	for i := range c.links {
		k := &c.links[i]
		c.rowGains[k.to] += math.Sqrt(norm(c.kernels[k.delay]) * norm(c.gains[i]) / norm(c.survival(k.to)))
	}
	return slices.Max(c.rowGains)
}

// spectralRadius is a closer bound than loopGain, which sees that excitation and inhibition cancel. It
// needs one kernel for all links, whose phase then drops out, and is infinite otherwise.
func (c *characteristic) spectralRadius() float64 {
	const squarings, maxPopulations = 7, 8
	count := len(c.members)
	if len(c.delays) != 1 || count > maxPopulations {
		return math.Inf(1)
	}
	power, next := square(count), square(count)
	for i, k := range c.links {
		power[k.to][k.from] += c.kernels[0] * c.gains[i] / c.survival(k.to)
	}
	// No eigenvalue exceeds the n-th root of a norm of the n-th power (Gelfand's formula).
	var logRadius float64
	for n := range squarings + 1 {
		var size float64
		for _, row := range power {
			for _, x := range row {
				size += norm(x)
			}
		}
		if size == 0 {
			return 0
		}
		logRadius += math.Ldexp(math.Log(size)/2, -n)
		for i, row := range power {
			clear(next[i])
			for j, x := range row {
				subtract(next[i], scale(-1/size, x), power[j])
			}
		}
		power, next = next, power
	}
	return portable.Exp(logRadius)
}

// echo returns the largest gain of a loop within a group, at the last point evaluated: |rho|, or that
// of adaptation.
func (c *characteristic) echo() (largest float64) {
	for _, t := range c.transfers {
		largest = max(largest, cmplx.Abs(t.rho), t.feedback)
	}
	return largest
}

// highest returns a height above which no pole lies right of the line Re s = x, or 0 if none lies
// there at all. A pole needs the echo or the loop gain to reach 1, and both are greatest on the line.
func (c *characteristic) highest(x, ceiling float64) float64 {
	const spacing = 1.4
	for y := ceiling; ; y /= spacing {
		last := y < max(c.unit, x)/4
		if last {
			y = 0
		}
		c.evaluate(complex(x, y), usualDepth)
		// Between samples, a resonance can raise the gain by a factor that grows with |rho|.
		echo := c.echo()
		gain, limit := c.loopGain(), 0.85
		if c.tight {
			gain, limit = min(gain, c.spectralRadius()), 0.95
		}
		if safe := echo < 0.5 && gain*(1+echo) < limit*(1-echo); !safe {
			return min(max(spacing*y, c.unit, x/2), ceiling)
		}
		if last {
			return 0
		}
	}
}

// rightmost returns a real part that no pole exceeds.
func (c *characteristic) rightmost() float64 {
	x := c.unit
	for x < c.ceiling && c.highest(x, c.ceiling) > 0 {
		x *= 3
	}
	return x
}

// leftmost is where the search gives up: a pole there decays by 60 e-folds within a delay, or
// within a tenth of the time that the membrane or an interspike interval takes.
func (c *characteristic) leftmost() float64 {
	fastest := c.unit
	for i, cell := range c.groups {
		if c.responders[i] != nil {
			fastest = max(fastest, 1000/cell.neuron.Tau, cell.rate)
		}
	}
	return -60 / max(c.longest, 0.1/fastest)
}

// widest limits a strip, since the number of poles grows as exp(−delay · Re s).
func (c *characteristic) widest() float64 { return 1.5 / c.longest }

// firstWidth is about the distance of the uncoupled cells' slowest modes from the imaginary axis.
func (c *characteristic) firstWidth() float64 {
	width := min(c.unit, c.widest())
	for i, cell := range c.groups {
		if c.responders[i] != nil && cell.cv < 0.5 {
			width = min(width, cell.rate*max(25*cell.cv*cell.cv, 0.01))
		}
	}
	return width
}
