package model

import "math"

// Projection connects the population From to the population To. In its basic form, each neuron of
// To gets K inputs, drawn with replacement from From. A spike then moves the potential by
// J mV, after a delay of DelayMin plus an exponentially distributed time of mean DelayTau.
type Projection struct {
	From     string  `json:"from"`
	To       string  `json:"to"`
	K        float64 `json:"k"` // the mean over the neurons of To, so it may be fractional
	J        float64 `json:"j"`
	DelayMin float64 `json:"delay_min"`
	DelayTau float64 `json:"delay_tau"`

	// P is a probability of connection, which Rule turns into synapses. It takes the place of K.
	P    float64 `json:"p,omitempty"`
	Rule Rule    `json:"rule,omitempty"`
	// TauSyn turns the delta pulse into an exponentially decaying current with the same area.
	TauSyn float64 `json:"tau_syn,omitempty"`
	// Conductance takes the place of J, and is an area too. A spike adds Conductance · τ / TauSyn to
	// a variable g that decays with TauSyn, and g · (Reversal − V) is added to the target's f(V).
	Conductance float64 `json:"conductance,omitempty"`
	Reversal    float64 `json:"reversal,omitempty"`
	// JCV spreads the weights. Each is J, or Conductance, times a normal factor of mean 1 and
	// standard deviation JCV, which is drawn again while it is negative.
	JCV float64 `json:"j_cv,omitempty"`
	// DelayMean, if positive, replaces the fixed part of the delay by a normally distributed time with
	// standard deviation DelaySD, which is drawn again while it is below DelayMin.
	DelayMean float64 `json:"delay_mean,omitempty"`
	DelaySD   float64 `json:"delay_sd,omitempty"`
	// DelayMax, if positive, replaces the fixed part of the delay by a time that is uniform from DelayMin to it.
	DelayMax float64 `json:"delay_max,omitempty"`

	// TauRise passes the current or the conductance through a second exponential filter of unit area.
	TauRise float64 `json:"tau_rise,omitempty"`
	// Magnesium, in mM, divides the current through a conductance by 1 + Magnesium · exp(−0.062 V)/3.57,
	// with the absolute V (Jahr and Stevens 1990).
	Magnesium float64 `json:"magnesium,omitempty"`
	// Saturation, in 1/ms, makes a conductance with a TauRise into the gate of Wang (2002). A spike adds 1 to x,
	// which decays with TauRise. Then ds/dt = −s/TauSyn + Saturation · x · (1 − s), and the synapse adds
	// s · Conductance · τ / TauSyn to g.
	Saturation float64 `json:"saturation,omitempty"`

	// Release, if positive, makes the synapses plastic (Tsodyks, Pawelzik and Markram 1998). Between spikes, x
	// relaxes to 1 with TauDepression, and u to ReleaseRest with TauFacilitation; a time of 0 means at once.
	// At a spike, u grows by Release · (1 − u), the weight times u · x is sent, and x loses u · x.
	Release         float64 `json:"release,omitempty"`
	ReleaseRest     float64 `json:"release_rest,omitempty"`
	TauDepression   float64 `json:"tau_depression,omitempty"`
	TauFacilitation float64 `json:"tau_facilitation,omitempty"`
}

// Rule says how a projection's K or P becomes synapses. The empty Rule is FixedInDegree. Under every rule
// a neuron may connect to itself.
type Rule string

// The rules of connection.
const (
	FixedInDegree Rule = "indegree"  // each target draws one of the two whole numbers nearest to K, or round(P · N_from), of sources, with replacement
	Bernoulli     Rule = "bernoulli" // each pair is connected at most once, with probability P, or K / N_from
	FixedTotal    Rule = "total"     // K · N_to, or ln(1 − P) / ln(1 − 1/(N_from · N_to)), rounded to whole synapses, with both ends at random
)

// InDegree returns the mean number of synapses per target neuron and its variance over those
// neurons, given the sizes of the two populations.
func (p Projection) InDegree(nFrom, nTo int) (mean, variance float64) {
	sources, targets := float64(nFrom), float64(nTo)
	switch {
	case p.Rule == Bernoulli && p.P == 0:
		return p.K, p.K * (1 - p.K/sources)
	case p.Rule == Bernoulli:
		return p.P * sources, p.P * (1 - p.P) * sources
	case p.Rule == FixedTotal:
		synapses := p.K * targets
		if p.P != 0 { // so many connect a given pair at least once with probability P (Potjans and Diesmann 2014)
			synapses = math.Log1p(-p.P) / math.Log1p(-1/(sources*targets))
		}
		mean = math.Round(synapses) / targets
		return mean, mean * (1 - 1/targets)
	case p.P == 0:
		_, fraction := math.Modf(p.K)
		return p.K, fraction * (1 - fraction)
	}
	return math.Round(p.P * sources), 0
}

// The magnesium block divides a current by 1 + Magnesium · exp(−BlockSlope · V)/BlockConcentration.
const (
	BlockSlope         = 0.062 // 1/mV
	BlockConcentration = 3.57  // mM
)
