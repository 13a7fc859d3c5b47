package sfp

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/mesosweep/mesosweep/internal/feature"
	"github.com/mesosweep/mesosweep/internal/param"
	"github.com/mesosweep/mesosweep/internal/synapse"
	"github.com/mesosweep/mesosweep/solver/internal/external"
	"github.com/mesosweep/mesosweep/solver/model"
)

var supported = feature.Support{Consumer: "the Fokker-Planck equation", Features: []feature.Feature{
	feature.NonlinearDrift, feature.RefractoryPeriod, feature.Floor, feature.PoissonInput, feature.Stimulus, feature.ExponentialDelay,
}}

// layout is the discretised network: all that the replicas share.
type layout struct {
	run         model.Run
	step        float64 // ms
	stepsPerBin int
	populations []population
	links       []link
}

// population is one discretised population.
type population struct {
	model.Population
	*scheme
	fixedPoint model.State
	incoming   []synapse.Link
	profile    *profile
	widths     []float64 // the widest cell allowed at each point of the profile
	refinement float64   // the factor on those widths that the grid uses
	coarsening float64   // the factor by which cells are too wide for inputs far from the fixed point
	external   drive     // without stimuli
	refractory synapse.Lag
	maxLag     int // of the links that leave it
}

const (
	rateTolerance = 2e-4    // of the grid's stationary rate against theory's: below the noise of any run
	slowRate      = 0.01    // Hz; errors of a lower rate are measured against this
	maxSteps      = 1 << 22 // in a bin, a delay or a refractory period, which bounds the memory of a ring
	minSigma      = 1e-6    // mV; the scheme divides by the diffusion
)

func newLayout(r model.Resolved, run model.Run, noisy bool) (*layout, error) {
	if err := cmp.Or(run.Validate(), checkResolved(r), supported.Check(r.Network)); err != nil {
		return nil, err
	}
	links := synapse.Links(r.Network)
	l := &layout{run: run, populations: make([]population, len(r.FixedPoint))}
	longest := run.Bin
	for _, link := range links {
		target := &l.populations[link.To]
		target.incoming = append(target.incoming, link)
		longest = max(longest, link.Kernel.Min())
	}

	accurate := math.Inf(1)
	for i, described := range r.Network.Populations {
		p := &l.populations[i]
		p.Population, p.fixedPoint, p.external = described, r.FixedPoint[i], driveOf(external.Resting(&described))
		p.profile = newProfile(p.Neuron, inputRangeOf(r, i, p.incoming, noisy))
		accurate = min(accurate, p.maxStep(run.Bin))
		longest = max(longest, p.Neuron.Refractory)
	}
	natural := min(max(accurate, minStep), run.Bin)
	capped := min(natural, cmp.Or(run.Step, natural))
	steps := stepsPerBin(run.Bin, capped)
	l.step = run.Bin / steps
	if longest/l.step > maxSteps {
		return nil, fmt.Errorf("%w: a bin, delay or refractory period of %g ms would take more than %d steps of %g ms",
			model.ErrUnsupported, longest, maxSteps, l.step)
	}
	l.stepsPerBin = int(steps)

	for i := range l.populations {
		p := &l.populations[i]
		p.refractory = synapse.LagOf(p.Neuron.Refractory, l.step)
		// A cap on the step narrows the cells too, so that both errors fall as its square.
		p.discretise(1/natural, math.Sqrt(capped/natural))
	}
	for _, described := range links {
		filter := described.Kernel.Filter(l.step)
		l.links = append(l.links, link{described, filter})
		source := &l.populations[described.From]
		source.maxLag = max(source.maxLag, filter.Lag)
	}
	return l, nil
}

func checkResolved(r model.Resolved) error {
	// An external mean that was derived from the total one may lie outside what a user can give.
	net := model.Network{Populations: slices.Clone(r.Network.Populations), Projections: r.Network.Projections}
	for i := range net.Populations {
		net.Populations[i].Input.Mu *= 0 // keeps NaN
	}
	if err := net.Validate(); err != nil {
		return err
	}
	if len(r.FixedPoint) != len(r.Network.Populations) {
		return param.Errorf("the fixed point has %d states for %d populations", len(r.FixedPoint), len(r.Network.Populations))
	}
	for i, p := range r.Network.Populations {
		switch s := r.FixedPoint[i]; {
		case p.Input.Total || !(s.Rate >= 0 && s.Sigma >= 0 && math.Abs(s.Mu)+s.Sigma < math.MaxFloat32):
			return param.Errorf("population %s is not at a fixed point: pass what theory.Resolve returns", p.Name)
		case s.Sigma < minSigma:
			return fmt.Errorf("%w: the Fokker-Planck engines need noise, but population %s has sigma = %g mV; give it at least %g mV, or use the snn engine",
				model.ErrUnsupported, p.Name, s.Sigma, minSigma)
		case s.Rate > param.MaxRateHz:
			return fmt.Errorf("%w: population %s starts at %.4g Hz, above the ceiling of %d Hz", model.ErrRunaway, p.Name, s.Rate, param.MaxRateHz)
		}
	}
	return nil
}

// discretise chooses the grid, and refines it while its stationary rate misses that of theory.
func (p *population) discretise(fastest, refinement float64) {
	p.widths, p.coarsening = p.profile.widths(fastest)
	for wanted := refinement; ; wanted *= 0.75 {
		p.scheme, p.refinement = p.schemeAt(wanted, maxCells)
		rate := p.stationaryRate(p.scheme, driveAt(p.fixedPoint))
		if rateError(rate, p.fixedPoint.Rate) <= rateTolerance || p.refinement > wanted || wanted < refinement/10 {
			return
		}
	}
}

func (p *population) schemeAt(refinement, limit float64) (*scheme, float64) {
	g, used := p.profile.place(p.widths, refinement, limit)
	return newScheme(g, p.Neuron.Tau, p.profile.drift), used
}

func (p *population) stationaryRate(s *scheme, d drive) float64 {
	return s.stationary(d, p.Neuron.Refractory, make([]float64, s.cells()))
}

func rateError(rate, exact float64) float64 { return math.Abs(rate-exact) / (exact + slowRate) }
