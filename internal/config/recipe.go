package config

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/mesosweep/mesosweep/internal/param"
	"github.com/mesosweep/mesosweep/internal/portable"
	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/solver/model"
)

// neuronDefaults replaces those of the LIF's defaults that make no sense for another model.
var neuronDefaults = map[model.Kind]map[string]float64{
	model.QIF: {param.Delta.Name: 10, param.Threshold.Name: 100, param.Reset.Name: -100},
}

// recipe builds and validates the point of the chosen values.
func (b *builder) recipe(engines []string) (sweep.Recipe, error) {
	network, err := b.network()
	if err != nil {
		return sweep.Recipe{}, err
	}
	run := &part{}
	return sweep.Recipe{
		Network:    network,
		FixedPoint: int(b.number(run, param.FixedPoint)),
		Run: model.Run{
			Bin: b.number(run, param.Bin), Warmup: b.number(run, param.Warmup), Start: model.Start(b.word(run, param.Start)),
			Seed: uint64(b.number(run, param.Seed)), Step: b.number(run, param.Step),
		},
		Eta:          b.word(run, param.Eta),
		Engines:      slices.Clone(engines),
		Duration:     b.number(run, param.Duration),
		Segment:      b.number(run, param.Segment),
		Replicas:     int(b.number(run, param.Replicas)),
		RecordSpikes: int(b.number(run, param.RecordSpikes)),
	}, nil
}

func (b *builder) network() (model.Network, error) {
	b.reset()
	var n model.Network
	for _, p := range b.populations {
		population := model.Population{Name: p.name, N: int(b.number(p, param.N)), Neuron: b.neuron(p), Input: b.input(p)}
		if err := population.Neuron.Validate(); err != nil {
			b.failIn(p, err)
		}
		n.Populations = append(n.Populations, population)
	}
	for _, p := range b.projections {
		n.Projections = append(n.Projections, b.projection(p))
	}
	return n, cmp.Or(b.fault, n.Validate())
}

// failIn reports a fault of a population or a projection, with its line if it comes from a file.
func (b *builder) failIn(p *part, err error) {
	if b.isNetwork {
		err = fmt.Errorf("%s: %s: %w", p.origin, p.name, err)
	}
	b.fail(err)
}

func (b *builder) neuron(p *part) model.Neuron {
	n := model.Neuron{Kind: model.Kind(b.word(p, neuronSpec))}
	fallback := func(spec param.Spec) float64 {
		if x, special := neuronDefaults[n.Kind][spec.Name]; special {
			return x
		}
		return defaultOf(spec).number
	}
	for _, spec := range []param.Spec{param.VT, param.Delta, param.Floor} {
		if !n.Kind.Uses(spec.Name) {
			b.drop(p, spec.Name, neuronSpec.Name)
		}
	}
	if n.Kind.Uses(param.Delta.Name) {
		n.Delta = b.numberOr(p, param.Delta, fallback(param.Delta))
	}
	threshold, reset := fallback(param.Threshold), fallback(param.Reset)
	if n.Kind.Uses(param.VT.Name) {
		// The upswing must begin between the reset and the cut-off.
		n.VT = b.numberOr(p, param.VT, fallback(param.VT))
		if n.VT+n.Delta >= threshold || n.VT <= reset {
			threshold = portable.Significant(n.VT+7*n.Delta, 12)
		}
		if n.VT <= reset {
			reset = portable.Significant(n.VT-3*n.Delta, 12)
		}
	}
	if n.Kind.Uses(param.Floor.Name) && b.highest(p, param.Floor.Name) != nil {
		n.Floor = new(b.number(p, param.Floor))
	}
	n.Tau, n.Refractory = b.number(p, param.Tau), b.number(p, param.Refractory)
	n.Threshold, n.Reset = b.numberOr(p, param.Threshold, threshold), b.numberOr(p, param.Reset, reset)
	return n
}

// drop leaves out a field that does not apply, given the value of another. That is no slip of
// the user's if the other was changed from a higher rank.
func (b *builder) drop(p *part, field, because string) {
	cause := b.highest(p, because)
	b.each(p, field, func(st *setting) {
		if cause != nil && cause.rank > st.rank && (cause.rank >= bySet || st.rank < inFlag && cause.rank != ownField) {
			b.overrule[st.id] = cause
		}
	})
}

var (
	totalFields    = []string{param.Mu.Name, param.Sigma.Name, param.Rate.Name}
	externalFields = []string{param.MuExt.Name, param.SigmaExt.Name}
)

func (b *builder) input(p *part) model.Input {
	in := model.Input{Stimuli: b.stimuli(p)}
	hasPoisson := b.highest(p, param.PoissonRate.Name) != nil
	in.PoissonRate = b.number(p, param.PoissonRate)
	if in.PoissonRate > 0 || slices.ContainsFunc(in.Stimuli, func(s model.Stimulus) bool { return s.Target == model.TargetPoissonRate }) {
		in.PoissonWeight = b.number(p, param.PoissonWeight)
	} else {
		b.drop(p, param.PoissonWeight.Name, param.PoissonRate.Name)
	}
	external := b.prefers(p, totalFields, externalFields, "give the total input (mu with sigma or rate) or the external one (mu-ext with sigma-ext)")
	if !external && hasPoisson && b.highest(p, totalFields...) == nil {
		// Poisson input then stands alone, all along its axis: even a rate of 0 is not the default.
		st := b.highest(p, param.PoissonRate.Name)
		external = in.PoissonRate > 0 || !st.isColumn && st.isSwept()
		b.differs[st.id] = b.differs[st.id] || external && st.rank < bySet
	}
	if external {
		for _, field := range externalFields {
			if hasPoisson || b.highest(p, field) != nil {
				continue
			}
			if !b.isNetwork {
				b.fail(param.Errorf("mu-ext and sigma-ext go together: give %s too, in mV (0 for none)", field))
			} else {
				b.warn(fmt.Sprintf("%s: %s has no %s, which is taken as 0 mV", p.origin, p.name, field))
			}
		}
		in.Mu, in.Sigma = b.numberOr(p, param.MuExt, 0), b.numberOr(p, param.SigmaExt, 0)
		return in
	}
	in.Total, in.Mu = true, b.number(p, param.Mu)
	if b.prefers(p, []string{param.Sigma.Name}, []string{param.Rate.Name}, "sigma is solved for the rate") {
		in.Rate = b.number(p, param.Rate)
	} else {
		in.Sigma = b.number(p, param.Sigma)
	}
	return in
}

func (b *builder) projection(p *part) model.Projection {
	k := b.number(p, param.K)
	projection := model.Projection{From: p.from, To: p.to, K: int(k), DelayMin: b.number(p, param.DelayMin), DelayTau: b.number(p, param.DelayTau)}
	switch {
	case b.prefers(p, []string{param.KJ.Name}, []string{param.J.Name}, "kj is k times j"):
		projection.J = b.number(p, param.J)
	case k > 0:
		if b.isNetwork && b.highest(p, param.KJ.Name) == nil {
			b.warn(fmt.Sprintf("%s: %s has neither j nor kj: kj is taken as %s mV", p.origin, p.name, param.KJ.Default))
		}
		projection.J = b.number(p, param.KJ) / k
	default:
		if kj := b.numberOr(p, param.KJ, 0); kj != 0 {
			b.failIn(p, param.Errorf("kj = %s is out of range: with k = 0 synapses it must be 0", param.KJ.Quantity(kj)))
		}
	}
	return projection
}

// checkSize refuses a point that no machine could run, and warns of settings that do not fit together.
func (s *Settings) checkSize(r sweep.Recipe) error {
	if err := r.CheckTrace(); err != nil {
		return err
	}
	populations := r.Network.Populations
	var neurons, synapses float64
	sizes := make(map[string]float64, len(populations))
	for _, p := range populations {
		neurons += float64(p.N)
		sizes[p.Name] = float64(p.N)
		for _, stimulus := range p.Input.Stimuli {
			if stimulus.Onset >= r.Duration*1000 {
				s.warn(fmt.Sprintf("onset = %s lies beyond the end of the run, %s", param.Onset.Quantity(stimulus.Onset), param.Duration.Quantity(r.Duration)))
			}
		}
	}
	if s.scope&Sweep == 0 && !s.Given(enginesSpec.Name) {
		return nil // the command chooses no engine
	}
	if !slices.Contains(r.Engines, sweep.SNN) {
		if r.RecordSpikes > 0 {
			s.warn("record-spikes has no effect without the snn engine")
		}
		return nil
	}
	for _, p := range r.Network.Projections {
		synapses += float64(p.K) * sizes[p.To]
	}
	if neurons > param.MaxSpikingNeurons || synapses > param.MaxSynapses {
		return param.Errorf("the network has %s neurons and %s synapses: the snn engine's limit is %s and %s; the sfp engine alone has none",
			param.Format(neurons), param.Format(synapses), param.Format(param.MaxSpikingNeurons), param.Format(param.MaxSynapses))
	}
	return nil
}
