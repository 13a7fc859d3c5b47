// Package theory is the mean-field theory of networks of integrate-and-fire neurons: rates, fixed
// points, linear response, finite-size spectra, poles and bifurcations. It knows a neuron only by
// its drift, so it serves every model alike.
//
// Potentials are in mV, rates and frequencies in Hz, and complex frequencies and poles in 1/s.
// Results do not depend on the processor, nor on what was computed before.
package theory

import (
	"cmp"
	"math"
	"sync"

	"github.com/mesosweep/mesosweep/internal/param"
	"github.com/mesosweep/mesosweep/solver/model"
)

// Cell is one neuron under white noise of constant mean and strength. It is safe for concurrent use.
//
// A neuron that never fires, or does so at a rate below the smallest float64, has rate 0 and no
// response. Its CV and its normalised spectra are 1, their limits for rare spikes.
type Cell struct {
	field
	neuron model.Neuron
	mu     float64

	low        float64
	reflecting bool
	panels     []*panel // from low upwards
	transit    float64  // roughly the time to cross them all without a barrier, in units of τ

	rate, cv           float64
	perMu, perVariance float64
	punctual           bool // the passage time varies so little that it is Gaussian
	density            func() distribution
	meanPotential      func() meanPotential
}

// NewCell solves for the stationary state under input of mean mu and strength sigma, which may be
// zero. Bad input gives a *model.InputError.
func NewCell(n model.Neuron, mu, sigma float64) (*Cell, error) {
	if err := cmp.Or(n.Validate(), checkMoments(mu, sigma)); err != nil {
		return nil, err
	}
	return newCell(n, mu, sigma), nil
}

// maxMoment bounds mu and sigma, in mV. Recurrent input can carry them far beyond what a user may give.
const maxMoment = 1e12

func checkMoments(mu, sigma float64) error {
	muSpec, sigmaSpec := param.Mu, param.Sigma
	muSpec.Min, muSpec.Max, sigmaSpec.Max = -maxMoment, maxMoment, maxMoment
	return cmp.Or(muSpec.Check(mu), sigmaSpec.Check(sigma))
}

func newCell(n model.Neuron, mu, sigma float64) *Cell {
	drift := n.Drift()
	c := &Cell{neuron: n, mu: mu, cv: 1}
	c.drift = func(v float64) float64 { return drift(v) + mu }
	// Less noise than this is lost in the rounding of the potential.
	if sigma > 1e-15*(n.Threshold-n.Reset) {
		c.diffusion = sigma * sigma / 2
	}
	c.density, c.meanPotential = sync.OnceValue(c.newDistribution), sync.OnceValue(c.newMeanPotential)
	c.low, c.reflecting = c.lowerBound()
	if c.barred() {
		return c
	}
	m, fires := c.march()
	if !fires {
		return c
	}
	interval := m.sumW + m.u*n.Refractory/n.Tau
	c.rate = 1000 / n.Tau / interval * m.u
	c.cv = math.Sqrt(max(m.sumC, 0)) / interval
	c.punctual = c.cv < max(3e-4*m.sumW/interval, 1e-7)
	c.perMu, c.perVariance = c.rate*(m.sumA/interval), c.rate*(m.sumB/interval/2)
	for _, p := range c.panels {
		c.transit += panelPhase / p.reach
	}
	return c
}

// Rate returns the stationary rate.
func (c *Cell) Rate() float64 { return c.rate }

// CV returns the coefficient of variation of the interspike intervals.
func (c *Cell) CV() float64 { return c.cv }

// Slopes returns the rate's derivatives by mu, in Hz/mV, and by sigma², in Hz/mV².
func (c *Cell) Slopes() (perMu, perVariance float64) { return c.perMu, c.perVariance }

// ISITransform returns the Laplace transform of the density of interspike intervals, refractory
// period included.
func (c *Cell) ISITransform(s complex128) complex128 {
	switch {
	case s == 0:
		return 1
	case c.rate == 0:
		return 0
	}
	return c.transfer(s, fullDepth).rho
}

// Response returns the rate's linear response to a modulation exp(st) of mu, in Hz/mV, and of
// sigma², in Hz/mV². At s = 0 these are the Slopes.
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
	if c.punctual { // the general form would lose so small a spread
		jitter := 2 * math.Pi * freq * c.cv / c.rate
		return -math.Expm1(-jitter * jitter)
	}
	if coherence := norm(t.rho); coherence < 0.5 {
		return 1 - coherence
	}
	return 2*real(t.lost) - norm(t.lost)
}

func angular(freq float64) complex128 { return complex(0, 2*math.Pi*freq) }

// SigmaForRate returns the sigma at which the neuron fires at the given rate under a mean input mu.
// A rate that no allowed sigma gives is a *model.InputError.
func SigmaForRate(n model.Neuron, mu, rate float64) (float64, error) {
	if err := cmp.Or(n.Validate(), param.Mu.Check(mu), param.Rate.Check(rate)); err != nil {
		return 0, err
	}
	return sigmaFor(mu, rate, func(sigma float64) (rate, perVariance float64) {
		c := newCell(n, mu, sigma)
		return c.rate, c.perVariance
	})
}

// sigmaFor is SigmaForRate for any function that gives the rate at mu.
func sigmaFor(mu, rate float64, rateAt func(sigma float64) (rate, perVariance float64)) (float64, error) {
	miss := func(sigma float64) (value, slope float64) {
		reached, perVariance := rateAt(sigma)
		return math.Log(reached / rate), 2 * sigma * perVariance / reached
	}
	// Noise can also lower a rate (a reset near the upswing), so take the first crossing of either sign.
	before := 0.0
	first, _ := rateAt(0)
	if math.Abs(first-rate) <= 1e-10*rate {
		return 0, nil
	}
	lowest, highest := first, first
	for halvings := 14; halvings >= 0; halvings-- {
		sigma := math.Ldexp(param.Sigma.Max, -halvings)
		reached, _ := rateAt(sigma)
		switch {
		case first < rate && reached >= rate:
			return root(miss, before, sigma), nil
		case first > rate && reached <= rate:
			return root(miss, sigma, before), nil
		}
		before, lowest, highest = sigma, min(lowest, reached), max(highest, reached)
	}
	return 0, param.Errorf("rate = %s is out of range at mu = %s: a sigma of %s gives %.6g to %.6g Hz",
		param.Rate.Quantity(rate), param.Mu.Quantity(mu), param.Sigma.Range(), lowest, highest)
}

// cellCache shares a Cell among populations whose neurons are the same and whose inputs agree to
// twelve digits, as those of a symmetric network do.
type cellCache map[cellKey]*Cell

type cellKey struct {
	neuron    model.Neuron // without its pointer
	floor     float64
	mu, sigma uint64
}

func (cache cellCache) get(n model.Neuron, mu, sigma float64) *Cell {
	leading := func(x float64) uint64 { return (math.Float64bits(x) + 1<<9) >> 10 }
	key := cellKey{n, math.Inf(-1), leading(mu), leading(sigma)}
	if n.Floor != nil {
		key.neuron.Floor, key.floor = nil, *n.Floor
	}
	if cache[key] == nil {
		cache[key] = newCell(n, mu, sigma)
	}
	return cache[key]
}
