package synapse

import (
	"cmp"
	"slices"

	"github.com/mesosweep/mesosweep/solver/model"
)

// Link is a projection with its ends looked up and its effect on the target worked out.
type Link struct {
	From, To   int // indices into Network.Populations
	Projection int // index into Network.Projections

	Rule                       model.Rule // never empty
	P                          float64    // 0 if the projection gives K, unless its rule is model.Bernoulli
	InDegree, InDegreeVariance float64    // over the target's neurons

	Synapse // before JCV spreads its weight
	JCV     float64
	// Terminal turns the source's rate into the rates at which weight and squared weight are sent. The moments
	// below are per Hz of those, until Steady or Tangent has applied it.
	Terminal Terminal

	// Mu and Variance are what the link's currents add to the target's mu and sigma², per Hz of its source.
	Mu, Variance float64
	// Shunt and ShuntVariance are the same for a conductance: it adds Shunt · (Reversal − V) to the
	// drift, and ShuntVariance · (Reversal − V)² to sigma².
	Shunt, ShuntVariance float64

	Kernel Kernel // in ms
}

// Links returns the projections of a valid network that have an effect, in their order.
func Links(net model.Network) []Link {
	index := make(map[string]int, len(net.Populations))
	for i, p := range net.Populations {
		index[p.Name] = i
	}
	links := make([]Link, 0, len(net.Projections))
	for i, p := range net.FromRest().Projections {
		l := Link{
			From: index[p.From], To: index[p.To], Projection: i, Rule: cmp.Or(p.Rule, model.FixedInDegree), P: p.P,
			Synapse: Of(p), JCV: p.JCV, Terminal: TerminalOf(p), Kernel: KernelOf(p),
		}
		target := net.Populations[l.To]
		l.InDegree, l.InDegreeVariance = p.InDegree(net.Populations[l.From].N, target.N)
		if l.Rule == model.Bernoulli && p.P == 0 {
			l.P = p.K / float64(net.Populations[l.From].N)
		}
		l.complete(target.Neuron.Tau)
		if l.Mu != 0 || l.Shunt != 0 {
			links = append(links, l)
		}
	}
	return links
}

// Link returns k such synapses, without delays, onto each neuron of time constant tau.
func (s Synapse) Link(k int, tau float64) Link {
	l := Link{Rule: model.FixedInDegree, InDegree: float64(k), Synapse: s, Kernel: s.TimeCourse()}
	l.complete(tau)
	return l
}

// complete fills in what follows from the in-degree and the synapse.
func (l *Link) complete(tau float64) {
	l.Mu, l.Variance = l.moments(l.J, tau)
	l.Shunt, l.ShuntVariance = l.moments(l.Conductance, tau)
	if l.Terminal.IsGate() {
		// A gate is far slower than a membrane, which then feels only a small part of its noise.
		// It is left to the closure, as Brunel and Wang (2001) leave it out.
		l.ShuntVariance *= max(1-l.TauSyn/tau, 0)
	}
}

// Poisson is a listed Poisson input, as a link with one synapse onto each neuron.
type Poisson struct {
	Link
	Rate float64
}

// FirstPoisson stands in place of the index of a projection for the first listed Poisson input. The
// second has FirstPoisson − 1, and so on.
const FirstPoisson = -1

// PoissonLinks returns the listed Poisson inputs of a population whose potentials count from rest.
func PoissonLinks(p *model.Population) (list []Poisson) {
	for i, in := range p.Input.Poisson {
		l := Of(in.Projection()).Link(1, p.Neuron.Tau)
		l.Projection = FirstPoisson - i
		list = append(list, Poisson{l, in.Rate})
	}
	return list
}

// IsCommon reports whether the link gives all its targets the same current or conductance, but for their delays.
func (l Link) IsCommon() bool {
	return l.Rule == model.Bernoulli && l.P == 1 && l.JCV == 0 && !l.IsPulse()
}

// Steady returns the link with its moments per Hz of a source that fires Poisson trains at the given rate.
func (l Link) Steady(rate float64) Link { return l.times(l.Terminal.Amounts(rate)) }

// Tangent returns the link with its moments per Hz of a small, lasting change of that rate.
func (l Link) Tangent(rate float64) Link { return l.times(l.Terminal.Slopes(rate)) }

func (l Link) times(mean, square float64) Link {
	l.Mu, l.Shunt, l.Variance, l.ShuntVariance = mean*l.Mu, mean*l.Shunt, square*l.Variance, square*l.ShuntVariance
	return l
}

// SteadyIncoming is Incoming with each link Steady at a fixed point.
func SteadyIncoming(r model.Resolved) [][]Link {
	incoming := Incoming(r.Network)
	for _, links := range incoming {
		for i, l := range links {
			links[i] = l.Steady(r.FixedPoint[l.From].Rate)
		}
	}
	return incoming
}

// Incoming returns the Links of a valid network grouped by the index of their target.
func Incoming(net model.Network) [][]Link {
	links, counts := Links(net), make([]int, len(net.Populations))
	for i := range links {
		counts[links[i].To]++
	}
	incoming := make([][]Link, len(counts))
	for to, count := range counts {
		incoming[to] = slices.Grow(incoming[to], count)
	}
	for _, l := range links {
		incoming[l.To] = append(incoming[l.To], l)
	}
	return incoming
}

// WeightFactor returns the mean and the variance of the factor by which JCV multiplies each weight.
// Negative factors are drawn again, which raises the mean above 1: by 0.05% at a JCV of 0.3.
func (l Link) WeightFactor() (mean, variance float64) {
	if l.JCV == 0 {
		return 1, 0
	}
	return truncatedNormal{center: 1, sd: l.JCV}.moments()
}

// moments returns the mean and the variance of the input per Hz, in the diffusion approximation
// (Brunel 2000, Eqs. 4 and 5), for a target with time constant tau.
func (l Link) moments(weight, tau float64) (mean, variance float64) {
	factor, factorVariance := l.WeightFactor()
	mean = l.InDegree * (weight * factor) * tau / 1000
	private := factor + factorVariance/factor
	if l.Rule == model.Bernoulli {
		// Without replacement, a share P of the variance is common to all targets. That part is
		// already in the fluctuations of the source's rate.
		private -= l.P * factor
	}
	return mean, mean * (weight * private)
}

// At returns what the link adds to mu and to sigma², per Hz of its source, if a conductance is taken
// as a current at the potential v (Richardson and Gerstner 2005).
func (l Link) At(v float64) (mu, variance float64) {
	if l.Shunt == 0 {
		return l.Mu, l.Variance
	}
	force := l.force(v)
	return l.Shunt * force, l.ShuntVariance * force * force
}

// VarianceSlope returns the derivative by v of the variance that At returns.
func (l Link) VarianceSlope(v float64) float64 { return -2 * l.ShuntVariance * l.force(v) * l.slope(v) }

// Linearised returns the link's mean input near the potential v as atRest − shunt · V, per Hz of its source.
func (l Link) Linearised(v float64) (atRest, shunt float64) {
	if !l.IsBlocked() {
		atRest, _ = l.At(0)
		return atRest, l.Shunt
	}
	shunt = l.Shunt * l.slope(v)
	return l.Shunt*l.force(v) + shunt*v, shunt
}

// WeightMoments returns the mean and the variance, per Hz of its source, of the weights that reach a
// neuron within its time constant.
func (l Link) WeightMoments() (mean, variance float64) {
	return l.Mu + l.Shunt, l.Variance + l.ShuntVariance
}

// Onto returns the link as it acts on one group of its target, near the fixed point: Mu and Variance
// are the group's own, and include what a conductance does.
func (l Link) Onto(g model.Group) Link {
	for _, c := range g.Couplings {
		if c.Projection == l.Projection {
			l.Mu, l.Variance, l.Shunt, l.ShuntVariance = c.Mu, c.Variance, 0, 0
		}
	}
	return l
}

// WithK returns the part of a link with a fixed in-degree that k of each target's synapses make up.
func (l Link) WithK(k float64) Link {
	share := k / l.InDegree
	l.InDegree, l.InDegreeVariance = model.Projection{K: k}.InDegree(1, 1)
	l.Mu, l.Variance = share*l.Mu, share*l.Variance
	l.Shunt, l.ShuntVariance = share*l.Shunt, share*l.ShuntVariance
	return l
}
