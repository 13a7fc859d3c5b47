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
	nearlyPeriodic     bool // the passage time varies so little that it is Gaussian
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
	if c.rateUnderflows() {
		return c
	}
	m, fires := c.solveStationary()
	if !fires {
		return c
	}
	interval := m.sumW + m.u*n.Refractory/n.Tau
	c.rate = 1000 / n.Tau / interval * m.u
	c.cv = math.Sqrt(max(m.sumC, 0)) / interval
	c.nearlyPeriodic = c.cv < max(3e-4*m.sumW/interval, 1e-7)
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
