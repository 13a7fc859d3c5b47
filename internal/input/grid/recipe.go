package grid

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/mesosweep/mesosweep/internal/engine"
	"github.com/mesosweep/mesosweep/internal/param"
	"github.com/mesosweep/mesosweep/internal/portable"
	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/internal/warning"
	"github.com/mesosweep/mesosweep/solver/model"
)

// neuronSpec is declared here because its choices come from package model, which imports param.
var neuronSpec = param.Declare(param.Population, param.Spec{
	Name: "neuron", Default: string(model.LIF), Choices: neuronKinds(), Help: "integrate-and-fire model",
	Synonyms: []string{"model", "neuron-model", "neuron-kind", "neuron-type"},
})

// neuronKinds lists the default first.
func neuronKinds() []string {
	names := []string{string(model.LIF)}
	for _, kind := range model.Kinds() {
		names = append(names, string(kind))
	}
	return distinct(names)
}

// qifDefaults replace those of the LIF. A QIF neuron runs from far below its vertex to far above it.
var qifDefaults = map[string]float64{param.Delta.Name: 10, param.Threshold.Name: 100, param.Reset.Name: -100}

// recipe builds and checks the point of the chosen values.
func (b *builder) recipe() (sweep.Recipe, error) {
	network, err := b.network()
	if err != nil {
		return sweep.Recipe{}, err
	}
	run := &part{} // it has no fields of its own, so it takes those of the top level
	r := sweep.Recipe{Network: network, FixedPoint: int(b.number(run, param.FixedPoint)), Engines: slices.Clone(b.description.Engines)}
	b.fill(run, &r.Run)
	b.fill(run, &r)
	b.warnOfIdleValues(r)
	return r, cmp.Or(r.CheckTrace(), checkSpikingSize(r))
}

func (b *builder) network() (model.Network, error) {
	b.startPoint()
	var n model.Network
	for _, p := range b.populations {
		population := model.Population{Name: p.name}
		b.fill(p, &population)
		population.Neuron, population.Input = b.neuron(p), b.input(p)
		if err := population.Neuron.Validate(); err != nil {
			b.failIn(p, err)
		}
		n.Populations = append(n.Populations, population)
	}
	for _, p := range b.projections {
		n.Projections = append(n.Projections, b.projection(p))
	}
	return n, cmp.Or(b.err, n.Validate())
}

// failIn reports an error in a population or a projection, with its line if it comes from a file.
func (b *builder) failIn(p *part, err error) {
	if b.IsNetwork() {
		err = fmt.Errorf("%s: %s: %w", p.origin, p.name, err)
	}
	b.fail(err)
}

func (b *builder) neuron(p *part) model.Neuron {
	n := model.Neuron{Kind: model.Kind(b.take(p, neuronSpec.Name, defaultOf(neuronSpec)).text)}
	fallback := func(spec param.Spec) float64 {
		if n.Kind == model.QIF {
			return qifDefaults[spec.Name]
		}
		return defaultOf(spec).number
	}
	applies := func(spec param.Spec) bool {
		if !n.Kind.Uses(spec.Name) {
			b.skip(p, spec.Name, neuronSpec.Name)
		}
		return n.Kind.Uses(spec.Name)
	}
	if applies(param.Delta) {
		n.Delta = b.numberOr(p, param.Delta, fallback(param.Delta))
	}
	threshold, reset := fallback(param.Threshold), fallback(param.Reset)
	if applies(param.VT) {
		// The upswing must begin between the reset and the cut-off. Seven deltas above vt the exponential
		// has grown a thousandfold, and three below it is down to 5%. Rounding removes binary noise.
		n.VT = b.number(p, param.VT)
		if n.VT+n.Delta >= threshold || n.VT <= reset {
			threshold = portable.Significant(n.VT+7*n.Delta, 12)
		}
		if n.VT <= reset {
			reset = portable.Significant(n.VT-3*n.Delta, 12)
		}
	}
	if applies(param.Floor) && b.winner(p, param.Floor.Name) != nil {
		n.Floor = new(b.number(p, param.Floor))
	}
	b.fill(p, &n)
	n.Threshold, n.Reset = b.numberOr(p, param.Threshold, threshold), b.numberOr(p, param.Reset, reset)
	return n
}

// The two ways to give a population's input.
var (
	totalFields    = []string{param.Mu.Name, param.Sigma.Name, param.Rate.Name}
	externalFields = []string{param.MuExt.Name, param.SigmaExt.Name}
)

func (b *builder) input(p *part) model.Input {
	in := model.Input{Stimuli: b.stimuli(p)}
	b.fill(p, &in)
	if in.PoissonRate > 0 || slices.ContainsFunc(in.Stimuli, func(s model.Stimulus) bool { return s.Target == model.TargetPoissonRate }) {
		in.PoissonWeight = b.number(p, param.PoissonWeight)
	} else {
		b.skip(p, param.PoissonWeight.Name, param.PoissonRate.Name)
	}
	external := b.usesAlternative(p, totalFields, externalFields, "give the total input (mu with sigma or rate) or the external one (mu-ext with sigma-ext)")
	poisson := b.winner(p, param.PoissonRate.Name)
	if !external && poisson != nil && b.winner(p, totalFields...) == nil {
		// The Poisson spikes are then the only input. That holds all along a swept axis, so that its
		// point at 0 Hz has no input, and does not jump to the default mu and sigma.
		external = in.PoissonRate > 0 || !poisson.isColumn && poisson.isSwept()
		b.differs[poisson.id] = b.differs[poisson.id] || external && poisson.Rank < rankPath
	}
	if !external {
		in.Total, in.Mu = true, b.number(p, param.Mu)
		if b.usesAlternative(p, []string{param.Sigma.Name}, []string{param.Rate.Name}, "sigma is solved for the rate") {
			in.Rate = b.number(p, param.Rate)
		} else {
			in.Sigma = b.number(p, param.Sigma)
		}
		return in
	}
	for _, field := range externalFields {
		switch {
		case poisson != nil || b.winner(p, field) != nil:
		case b.IsNetwork():
			b.warn(warning.AssumedValue, "%s: %s has no %s, which is taken as 0 mV", p.origin, p.name, field)
		default:
			b.fail(param.Errorf("mu-ext and sigma-ext go together: give %s too, in mV (0 for none)", field))
		}
	}
	in.Mu, in.Sigma = b.numberOr(p, param.MuExt, 0), b.numberOr(p, param.SigmaExt, 0)
	return in
}

func (b *builder) projection(p *part) model.Projection {
	projection := model.Projection{From: p.from, To: p.to}
	b.fill(p, &projection)
	switch {
	case b.usesAlternative(p, []string{param.KJ.Name}, []string{param.J.Name}, "kj is k times j"):
		projection.J = b.number(p, param.J)
	case projection.K > 0:
		if b.IsNetwork() && b.winner(p, param.KJ.Name) == nil {
			b.warn(warning.AssumedValue, "%s: %s has neither j nor kj: kj is taken as %s mV", p.origin, p.name, param.KJ.Default)
		}
		projection.J = b.number(p, param.KJ) / float64(projection.K)
	default:
		if kj := b.numberOr(p, param.KJ, 0); kj != 0 {
			b.failIn(p, param.Errorf("kj = %s is out of range: with k = 0 synapses it must be 0", param.KJ.Quantity(kj)))
		}
	}
	return projection
}

func runsSpikingEngine(r sweep.Recipe) bool {
	return slices.ContainsFunc(r.Engines, func(name string) bool { return engine.Named(name).Spiking })
}

// warnOfIdleValues points out values that are valid, but have no effect on this run.
func (g *Grid) warnOfIdleValues(r sweep.Recipe) {
	for _, p := range r.Network.Populations {
		for _, s := range p.Input.Stimuli {
			if s.Onset >= r.Duration*1000 {
				g.warn(warning.IgnoredSetting, "onset = %s lies beyond the end of the run, %s", param.Onset.Quantity(s.Onset), param.Duration.Quantity(r.Duration))
			}
		}
	}
	if r.RecordSpikes > 0 && len(r.Engines) > 0 && !runsSpikingEngine(r) {
		g.warn(warning.IgnoredSetting, "record-spikes has no effect without the snn engine")
	}
}

// checkSpikingSize refuses a spiking network that no machine could run.
func checkSpikingSize(r sweep.Recipe) error {
	var neurons, synapses float64
	sizes := map[string]float64{}
	for _, p := range r.Network.Populations {
		neurons += float64(p.N)
		sizes[p.Name] = float64(p.N)
	}
	for _, p := range r.Network.Projections {
		synapses += float64(p.K) * sizes[p.To]
	}
	if runsSpikingEngine(r) && (neurons > param.MaxSpikingNeurons || synapses > param.MaxSynapses) {
		return param.Errorf("the network has %s neurons and %s synapses: the snn engine's limit is %s and %s; the sfp engine alone has none",
			param.Format(neurons), param.Format(synapses), param.Format(param.MaxSpikingNeurons), param.Format(param.MaxSynapses))
	}
	return nil
}
