package sfp

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/mesosweep/mesosweep/internal/param"
	"github.com/mesosweep/mesosweep/solver/model"
)

// layout is the discretised network: all that the replicas share.
type layout struct {
	run         model.Run
	step        float64 // ms
	stepsPerBin int
	populations []population
	synapses    []synapse
}

// population is one discretised population.
type population struct {
	model.Population
	*scheme
	fixedPoint model.State
	incoming   []link
	survey     *survey
	widths     []float64 // of the cells, along the survey,
	refinement float64   // and the factor on them that the grid uses
	strain     float64   // by which those away from the fixed point are too wide
	rest       drive     // external, without stimuli
	refractory lag
	longestLag int // of the synapses that leave it
}

const (
	rateTolerance = 2e-4    // of the grid's stationary rate against theory's
	slowRate      = 0.01    // Hz; errors of a lower rate are measured against this
	mostSteps     = 1 << 22 // in a bin, a delay or a refractory period
)

func newLayout(r model.Resolved, run model.Run, noisy bool) (*layout, error) {
	if err := cmp.Or(run.Validate(), checkResolved(r)); err != nil {
		return nil, err
	}
	links := linksOf(r.Network)
	l := &layout{run: run, populations: make([]population, len(r.FixedPoint))}
	longest := run.Bin
	for _, link := range links {
		target := &l.populations[link.to]
		target.incoming = append(target.incoming, link)
		longest = max(longest, link.delayMin)
	}

	accurate := math.Inf(1)
	for i, described := range r.Network.Populations {
		p := &l.populations[i]
		p.Population, p.fixedPoint, p.rest = described, r.FixedPoint[i], restingDrive(&described)
		p.survey = newSurvey(p.Neuron, reachOf(r, i, p.incoming, noisy))
		accurate = min(accurate, p.longestStep(run.Bin))
		longest = max(longest, p.Neuron.Refractory)
	}
	natural := min(max(accurate, shortestStep), run.Bin)
	capped := min(natural, cmp.Or(run.Step, natural))
	steps := stepsPerBin(run.Bin, capped)
	l.step = run.Bin / steps
	if longest/l.step > mostSteps {
		return nil, fmt.Errorf("%w: a bin, delay or refractory period of %g ms would take more than %d steps of %g ms",
			model.ErrUnsupported, longest, mostSteps, l.step)
	}
	l.stepsPerBin = int(steps)

	for i := range l.populations {
		p := &l.populations[i]
		p.refractory = lagOf(p.Neuron.Refractory, l.step)
		// A cap on the step narrows the cells too, so that both errors fall as its square.
		p.discretise(1/natural, math.Sqrt(capped/natural))
	}
	l.synapses = make([]synapse, len(links))
	for i, link := range links {
		l.synapses[i] = newSynapse(link, l.step)
		source := &l.populations[link.from]
		source.longestLag = max(source.longestLag, l.synapses[i].lag)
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
		case s.Sigma < leastSigma:
			return fmt.Errorf("%w: the Fokker-Planck engines need noise, but population %s has sigma = %g mV; give it at least %g mV, or use the snn engine",
				model.ErrUnsupported, p.Name, s.Sigma, leastSigma)
		case s.Rate > param.MaxRateHz:
			return fmt.Errorf("%w: population %s starts at %.4g Hz, above the ceiling of %d Hz", model.ErrRunaway, p.Name, s.Rate, param.MaxRateHz)
		}
	}
	return nil
}

const leastSigma = 1e-6 // mV

// discretise chooses the grid, and refines it while its stationary rate misses that of theory.
func (p *population) discretise(fastest, refinement float64) {
	p.widths, p.strain = p.survey.widths(fastest)
	for wanted := refinement; ; wanted *= 0.75 {
		p.scheme, p.refinement = p.schemeAt(wanted, maxCells)
		rate := p.steadyRate(p.scheme, driveAt(p.fixedPoint))
		if rateError(rate, p.fixedPoint.Rate) <= rateTolerance || p.refinement > wanted || wanted < refinement/10 {
			return
		}
	}
}

func (p *population) schemeAt(refinement, limit float64) (*scheme, float64) {
	g, used := p.survey.place(p.widths, refinement, limit)
	return newScheme(g, p.Neuron.Tau, p.survey.drift), used
}

func (p *population) steadyRate(s *scheme, d drive) float64 {
	return s.steady(d, p.Neuron.Refractory, make([]float64, s.cells()))
}

func rateError(rate, exact float64) float64 { return math.Abs(rate-exact) / (exact + slowRate) }
