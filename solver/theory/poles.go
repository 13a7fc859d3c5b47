package theory

import (
	"cmp"
	"context"
	"math"
	"math/cmplx"
	"slices"

	"github.com/mesosweep/mesosweep/internal/portable"
	"github.com/mesosweep/mesosweep/solver/model"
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
// those that clearly decay are left out above about two periods per delay. The leading pole alone
// of a large network is found by a far quicker method.
func (l *Linear) Poles(ctx context.Context, count int) ([]complex128, error) {
	poles := l.characteristic(ctx).poles(count)
	return poles, ctx.Err()
}

// Stable reports whether every perturbation decays. It costs less than the leading pole.
func (l *Linear) Stable(ctx context.Context) (bool, error) {
	stable := l.characteristic(ctx).stable()
	return stable, ctx.Err()
}

func (c *characteristic) stable() bool {
	if n := c.newNyquistIfLarge(); n != nil {
		if count, _ := n.count(0); count >= 0 || c.ctx.Err() != nil {
			return count == 0
		}
	}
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
	if c.hasNoResponders() {
		return 0, true
	}
	if pole, ok := c.leadingOfLarge(); ok && real(pole) < 0 {
		return 0, true
	} else if ok {
		return pole, false
	}
	c.tight = true
	search := c.newSearch()
	search.strips = 0 // the first strip holds the whole right half-plane
	if pole, found := search.next(); found && real(pole) >= 0 {
		return pole, false
	}
	return 0, true
}

// poleNear finds a simple pole from a good guess, by the secant method.
func (c *characteristic) poleNear(guess complex128) (pole complex128, found bool) {
	if c.hasNoResponders() {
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
		if near := cmplx.Abs(s-guess) < size/2 && imag(s) < 2*c.ceiling; !near || c.ctx.Err() != nil {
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
	if count == 1 {
		if pole, ok := c.leadingOfLarge(); ok {
			return []complex128{pole}
		}
	}
	var poles []complex128
	for _, pacemaker := range c.pacemakers { // each has a pole at every harmonic of its rate, damped by its jitter
		for n := range count {
			turn := 2 * math.Pi * float64(n+1)
			poles = append(poles, complex(0-turn*turn*pacemaker.cv*pacemaker.cv*pacemaker.rate/2, turn*pacemaker.rate))
		}
	}
	if !c.hasNoResponders() && count > 0 {
		search := c.newSearch()
		for wanted := len(poles) + count; len(poles) < wanted; {
			pole, found := search.nextOfNetwork()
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

// belongsTo reports whether a pole is that of a mode of the closure's filters, which the network has hardly
// moved. Such a pole comes from how the filters were fitted, and shows in no spectrum.
func belongsTo(pole complex128, m model.Mode) bool {
	return cmplx.Abs(scale(1e-3, pole)-complex(-m.Decay, math.Abs(m.Angular))) < m.Decay/2
}

func rightToLeft(a, b complex128) int {
	return cmp.Or(cmp.Compare(real(b), real(a)), cmp.Compare(imag(a), imag(b)))
}
