package theory

import "context"

// ISITransform returns the Laplace transform of the density of interspike intervals, on which the
// spectra and the poles rest, for the tests to compare with closed forms.
func (c *Cell) ISITransform(s complex128) complex128 {
	switch {
	case s == 0:
		return 1
	case c.rate == 0:
		return 0
	}
	return c.transfer(s, fullDepth).rho
}

// LeadingPoleAsIfLarge applies the method of large networks to any. ok is false where that would fall back.
func (l *Linear) LeadingPoleAsIfLarge(ctx context.Context) (pole complex128, ok bool) {
	return l.withinLoops().characteristic(ctx).newNyquist().leadingPole()
}
