package synapse

import (
	"cmp"
	"math"

	"github.com/mesosweep/mesosweep/solver/model"
)

// Link is a projection with its ends looked up and its effect on the target worked out.
type Link struct {
	From, To   int // indices into Network.Populations
	Projection int // index into Network.Projections

	Rule                       model.Rule // never empty
	P                          float64    // 0 if the projection gives K
	InDegree, InDegreeVariance float64    // over the target's neurons
	K                          int        // InDegree, rounded; under model.FixedInDegree it is exact

	Synapse // before JCV spreads its weight
	JCV     float64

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
			Synapse: Of(p), JCV: p.JCV, Kernel: KernelOf(p),
		}
		target := net.Populations[l.To]
		l.InDegree, l.InDegreeVariance = p.InDegree(net.Populations[l.From].N, target.N)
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
	l.K = int(math.Round(l.InDegree))
	l.Mu, l.Variance = l.moments(l.J, tau)
	l.Shunt, l.ShuntVariance = l.moments(l.Conductance, tau)
}

// Incoming returns the Links of a valid network grouped by the index of their target.
func Incoming(net model.Network) [][]Link {
	incoming := make([][]Link, len(net.Populations))
	for _, l := range Links(net) {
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
	force := l.Reversal - v
	return l.Shunt * force, l.ShuntVariance * force * force
}

// VarianceSlope returns the derivative by v of the variance that At returns.
func (l Link) VarianceSlope(v float64) float64 { return 2 * l.ShuntVariance * (v - l.Reversal) }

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

// WithK returns the part of the link that k of each target's synapses make up.
func (l Link) WithK(k int) Link {
	share := float64(k) / l.InDegree
	l.K, l.InDegree, l.InDegreeVariance = k, float64(k), share*l.InDegreeVariance
	l.Mu, l.Variance = share*l.Mu, share*l.Variance
	l.Shunt, l.ShuntVariance = share*l.Shunt, share*l.ShuntVariance
	return l
}
