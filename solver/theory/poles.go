package theory

import (
	"cmp"
	"context"
	"math"
	"math/cmplx"
	"slices"

	"github.com/mesosweep/mesosweep/internal/portable"
)

// LeadingPole returns the rightmost pole, with a non-negative imaginary part. The fixed point is
// stable if its real part is negative. It is 0 if there is none, as in a silent network.
func (l *Linear) LeadingPole(ctx context.Context) (pole complex128, err error) {
	poles, err := l.Poles(ctx, 1)
	return append(poles, 0)[0], err
}

// Poles returns the count rightmost poles from right to left, or fewer if the rest decay too fast
// to matter. Of a conjugate pair it gives the upper one, and a degenerate pole once. Without
// coupling they are the eigenvalues of the Fokker-Planck operator.
//
// No start is needed: the argument principle counts the poles in rectangles, which are halved until
// each holds one. A delay without spread (DelayTau = 0) makes an endless row of poles, of which
// those that clearly decay are left out above about two periods per delay.
func (l *Linear) Poles(ctx context.Context, count int) ([]complex128, error) {
	poles := l.characteristic(ctx).poles(count)
	return poles, ctx.Err()
}

func (c *characteristic) stable() bool {
	_, stable := c.growingPole(nil)
	return stable
}

// growingPole returns a pole that makes the fixed point unstable, if there is one. One that lies near a
// guess settles the matter without a count.
func (c *characteristic) growingPole(guesses []complex128) (pole complex128, stable bool) {
	for _, guess := range guesses {
		if pole, found := c.poleNear(guess); found && real(pole) > 0 {
			return pole, false
		}
	}
	if i := slices.IndexFunc(c.pacemakers, func(c *Cell) bool { return c.cv == 0 }); i >= 0 {
		return angular(c.pacemakers[i].rate), false
	}
	if c.idle() {
		return 0, true
	}
	c.tight = true
	search := c.newSearch()
	search.strips = 0
	if pole, found := search.next(); found && real(pole) >= 0 {
		return pole, false
	}
	return 0, true
}

// poleNear finds a simple pole from a good guess, by the secant method.
func (c *characteristic) poleNear(guess complex128) (pole complex128, found bool) {
	if c.idle() {
		return 0, false
	}
	size := cmplx.Abs(guess) + c.unit
	before, s := guess+complex(1e-5*size, 0), guess
	logBefore, _ := c.log(before, false)
	for range 16 {
		log, _ := c.log(s, false)
		step := (before - s) / (1 - portable.CExp(unwrap(logBefore-log)))
		if math.IsInf(real(log), -1) || real(logBefore-log) > 100 {
			step = 0 // s is the zero itself
		}
		before, logBefore, s = s, log, s+step
		if near := cmplx.Abs(s-guess) < size/2 && imag(s) < 2*c.ceiling; !near {
			break
		}
		if cmplx.Abs(step) < 1e-10*size {
			if math.Abs(imag(s)) < 1e-6*size {
				return complex(real(s), 0), true
			}
			return complex(real(s), math.Abs(imag(s))), true
		}
	}
	return 0, false
}

func (c *characteristic) poles(count int) []complex128 {
	var poles []complex128
	for _, pacemaker := range c.pacemakers {
		for n := range count {
			turn := 2 * math.Pi * float64(n+1)
			poles = append(poles, complex(0-turn*turn*pacemaker.cv*pacemaker.cv*pacemaker.rate/2, turn*pacemaker.rate))
		}
	}
	if !c.idle() && count > 0 {
		search := c.newSearch()
		for range count {
			pole, found := search.next()
			if !found {
				break
			}
			poles = append(poles, pole)
		}
	}
	slices.SortFunc(poles, rightToLeft)
	poles = slices.Compact(poles)
	return poles[:max(0, min(count, len(poles)))]
}

func rightToLeft(a, b complex128) int {
	return cmp.Or(cmp.Compare(real(b), real(a)), cmp.Compare(imag(a), imag(b)))
}

// poleSearch yields poles from right to left. It opens vertical strips one after the other, each
// as high as poles can lie, and always works on the box that reaches furthest to the right.
type poleSearch struct {
	*characteristic
	nearAxis, above *analytic
	boxes           []box
	found           []complex128 // not yet given out
	given           []complex128
	edge, width     float64 // everything right of edge is in boxes; the next strip's width
	strips          int     // still allowed
}

func (c *characteristic) newSearch() *poleSearch {
	const maxStrips = 24
	function := func(entire bool) *analytic {
		log := func(s complex128) (complex128, float64) { return c.log(s, entire) }
		return &analytic{ctx: c.ctx, log: log, unit: c.unit, samples: map[complex128]sample{}}
	}
	p := &poleSearch{characteristic: c, nearAxis: function(true), above: function(false), strips: maxStrips}
	p.edge, p.width = c.rightmost(), c.firstWidth()
	// The odd fraction keeps the poles at a bifurcation, whose real part is zero, off the edge.
	p.open(-0.137*p.width, c.ceiling)
	return p
}

// open adds the strip from left to the present edge. Its lower box reaches a little below the real
// axis, so that real poles lie well inside.
func (p *poleSearch) open(left, ceiling float64) {
	seam := float64(float32(0.73 * p.unit)) // few digits, so that the strips share their samples
	boxes := []box{p.nearAxis.newBox(complex(left, -0.31*seam), complex(p.edge, seam))}
	if top := p.highest(left, ceiling); top > seam {
		_, doublings := math.Frexp(top / seam)
		boxes = append(boxes, p.above.newBox(complex(left, seam), complex(p.edge, seam+math.Ldexp(seam, doublings))))
	}
	p.boxes, p.edge = append(p.boxes, occupied(boxes...)...), left
}

func (p *poleSearch) next() (complex128, bool) {
	for {
		slices.SortFunc(p.found, rightToLeft)
		slices.SortStableFunc(p.boxes, func(a, b box) int { return rightToLeft(a.high, b.high) })
		switch {
		case p.ctx.Err() != nil:
			return 0, false
		case len(p.found) > 0 && (len(p.boxes) == 0 || real(p.found[0]) >= real(p.boxes[0].high)):
			pole := p.found[0]
			p.found, p.given = p.found[1:], append(p.given, pole)
			return pole, true
		case len(p.boxes) > 0:
			b := p.boxes[0]
			p.boxes = p.boxes[1:]
			p.examine(b)
		case p.strips > 0 && p.edge > p.leftmost():
			p.open(p.edge-p.width, p.dampedCeiling())
			p.width, p.strips = min(2*p.width, p.widest()), p.strips-1
		default:
			return 0, false
		}
	}
}

func (p *poleSearch) examine(b box) {
	if imag(b.high) < 0 {
		return // the conjugates of others
	}
	pole, alone := b.zero()
	if !alone {
		p.boxes = append(p.boxes, b.halves()...)
		return
	}
	near := b.f.resolution(pole)
	if math.Abs(imag(pole)) < near {
		pole = complex(real(pole), 0)
	}
	same := func(other complex128) bool { return cmplx.Abs(other-pole) < 2*near }
	if imag(pole) >= 0 && !slices.ContainsFunc(p.found, same) && !slices.ContainsFunc(p.given, same) {
		p.found = append(p.found, pole)
	}
}
