package theory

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
