package sfp

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/mesosweep/mesosweep/internal/param"
	"github.com/mesosweep/mesosweep/solver/internal/external"
	"github.com/mesosweep/mesosweep/solver/internal/feature"
	"github.com/mesosweep/mesosweep/solver/model"
)

// layout is the discretised network: all that the replicas share.
type layout struct {
	run         model.Run
	step        float64 // ms
	stepsPerBin int
	populations []population
	links       []link
	channels    []channel
	lines       []line
	bundles     []bundle
	firstBundle int  // the number of its channel
	large       bool // whether links are joined into bundles
	outlets     []outlet
	anchors     []model.Resolved // of the closure, beginning with the fixed point; nil under the white one
	paces       paces            // of the averages that the closure follows
	forecasts   bool             // whether some delay is shorter than a step
}

// population is one discretised population.
type population struct {
	model.Population
	rate        float64 // at the fixed point
	external    drive   // without stimuli
	incoming    []*link
	inlets      []inlet
	groups      []group
	maxLag      int              // of the channels that leave it
	stimuli     *filteredStimuli // nil unless some pass through a synaptic filter
	listed      *listedStimuli   // nil unless some act on a listed Poisson input
	corrections []correction     // by anchor
}

const (
	maxSteps = 1 << 22 // in a bin, a delay or a refractory period, which bounds the memory of a ring
	minSigma = 1e-6    // mV; the scheme divides by the diffusion
)

// newLayout leaves out the bundles' taps. Unless mayBundle is set, it treats no network as large.
func newLayout(r model.Resolved, run model.Run, noisy, mayBundle bool) (*layout, error) {
	if err := cmp.Or(run.Validate(), checkResolved(r), feature.SFP.Check(r.Network)); err != nil {
		return nil, err
	}
	l := &layout{run: run, populations: make([]population, len(r.FixedPoint)), links: linksOf(r), anchors: r.Anchors()}
	for _, anchor := range l.anchors {
		if err := checkCorrection(anchor, l.links); err != nil {
			return nil, err
		}
	}
	longest := run.Bin
	for i := range l.links {
		link := &l.links[i]
		target := &l.populations[link.To]
		target.incoming = append(target.incoming, link)
		longest = max(longest, link.Kernel.Min())
	}

	accurate, crowded := math.Inf(1), mayBundle && l.isCrowded()
	for i, described := range r.Network.Populations {
		p := &l.populations[i]
		p.Population, p.rate, p.external = described, r.FixedPoint[i].Rate, driveOf(external.Resting(&described))
		p.listed = newListedStimuli(&described)
		for _, g := range r.GroupsOf(i) {
			p.groups = append(p.groups, newGroup(r, p, g, noisy, crowded))
		}
		for j := range p.groups {
			if g := &p.groups[j]; g.matters() {
				accurate = min(accurate, g.maxStep(run.Bin))
			}
		}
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
	l.stepsPerBin, l.paces = int(steps), newPaces(l.step)

	l.large = crowded || mayBundle && slices.ContainsFunc(l.links, l.isWide)
	for i := range l.populations {
		if l.large {
			l.addInlets(i)
			continue
		}
		for k := range l.populations[i].incoming {
			l.populations[i].inlets = append(l.populations[i].inlets, inlet{k})
		}
	}
	l.addLines()
	l.addChannels()
	for i := range l.populations {
		p := &l.populations[i]
		for j := range p.groups {
			p.groups[j].join(p)
			// A cap on the step narrows the cells too, so that both errors fall as its square.
			p.groups[j].discretise(l.step, 1/natural, math.Sqrt(capped/natural))
		}
		p.stimuli = newFilteredStimuli(p.Population, l.step)
		p.addAnchors(l.anchors, i, l.step)
	}
	return l, nil
}

func checkResolved(r model.Resolved) error {
	if err := r.Validate(); err != nil {
		return err
	}
	if r.FixedPoint == nil {
		return param.Errorf("the Fokker-Planck engines need a fixed point: pass what theory.Resolve returns")
	}
	needsGroups := slices.ContainsFunc(feature.Of(r.Network), func(f feature.Feature) bool {
		return f == feature.Adaptation || f == feature.InputSpread || f == feature.Conductance || f == feature.Plasticity || f == feature.PoissonList
	})
	for i, p := range r.Network.Populations {
		switch s := r.FixedPoint[i]; {
		case p.Input.Total || p.Neuron.Rest != 0 || needsGroups && r.Groups == nil,
			!(s.Rate >= 0 && s.Sigma >= 0 && math.Abs(s.Mu)+s.Sigma < math.MaxFloat32):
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
