package theory

import "math"

// Response returns the rate's linear response to a modulation exp(st) of mu, in Hz/mV, and of
// sigma², in Hz/mV². At s = 0 these are the derivatives of the stationary rate.
func (c *Cell) Response(s complex128) (toMu, toVariance complex128) {
	if s == 0 || c.rate == 0 {
		return complex(c.perMu, 0), complex(c.perVariance, 0)
	}
	t := c.transfer(s, usualDepth)
	return t.toMu / t.survival, t.toVariance / t.survival
}

// Eta returns the spectrum of the finite-size noise (Eq. 9 of Vinci, Benzi and Mattia), normalised
// to 1 at high frequencies.
func (c *Cell) Eta(freq float64) float64 {
	if c.flatAt(freq) {
		root := 2 / (c.cv + 1/c.cv)
		return root * root
	}
	t := c.transfer(angular(freq), usualDepth)
	return c.incoherence(freq, t) / norm(1-scale(c.rate*c.neuron.Tau/1000, t.survival))
}

// Renewal returns the spectrum of the neuron's spike train, normalised to 1 at high frequencies.
// Without noise it is 0: the lines at the rate's multiples are left out.
func (c *Cell) Renewal(freq float64) float64 {
	if c.flatAt(freq) {
		return c.cv * c.cv
	}
	return c.renewal(freq, c.transfer(angular(freq), usualDepth))
}

func (c *Cell) renewal(freq float64, t transfer) float64 {
	if c.flatAt(freq) {
		return c.cv * c.cv
	}
	return c.incoherence(freq, t) / norm(scale(c.neuron.Tau/1000, angular(freq))*t.survival)
}

// flatAt reports whether the spectra equal their limits at zero frequency, to ten digits.
func (c *Cell) flatAt(freq float64) bool {
	return c.rate == 0 || c.cv == 0 || math.Abs(freq)*(1+c.cv*c.cv) <= 1e-6*c.rate
}

// incoherence returns 1 − |rho|² on the imaginary axis, without cancellation.
func (c *Cell) incoherence(freq float64, t transfer) float64 {
	if c.nearlyPeriodic { // the general form would lose so small a spread
		jitter := 2 * math.Pi * freq * c.cv / c.rate
		return -math.Expm1(-jitter * jitter)
	}
	if coherence := norm(t.rho); coherence < 0.5 {
		return 1 - coherence
	}
	return 2*real(t.lost) - norm(t.lost)
}
