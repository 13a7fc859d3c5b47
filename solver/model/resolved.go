package model

// Resolved is a network at one of its fixed points, as the engines take it. Every input is
// external, so none is Total, and every potential counts from rest, so each Neuron.Rest is 0.
type Resolved struct {
	Network    Network `json:"network"`
	FixedPoint []State `json:"fixed_point"` // one per population
	// Groups holds the groups of each population. It is nil where FixedPoint says it all: in a
	// network without synaptic filters, adaptation or a spread of inputs. Read it with GroupsOf.
	Groups [][]Group `json:"groups,omitempty"`
	// Correction is nil under the white closure. Theory and the SFP apply it. The spiking engine
	// needs no closure, and must be given the network without one.
	Correction *Correction `json:"correction,omitempty"`
	// Held asks the closure for a state in which the Leaders, which are populations, have their rates of FixedPoint
	// by a change of their mean inputs. The other rates are then only a first guess.
	Held    bool  `json:"held,omitempty"`
	Leaders []int `json:"leaders,omitempty"`
	// Known has an element for each population, which is zero unless the closure need not match it. It may be nil.
	Known []Known `json:"known,omitempty"`
}

// State is a population's stationary rate and the total input moments that produce it. Mu is the
// total of the currents, before the adaptation current is taken off. Sigma is the strength of the
// noise before any synaptic filter. In both, a conductance counts as a current at the mean potential.
type State struct {
	Rate  float64 `json:"rate_hz"`
	Mu    float64 `json:"mu"`
	Sigma float64 `json:"sigma"`
}

// Group is a part of a population at a fixed point, as mean-field theory sees it: identical neurons
// without adaptation, under white noise. They obey
//
//	τ dV = (f(V) − Shunt · V + Mu) dt + Sigma √τ dW
//
// A population with Input.MuSD has a group at each node of a quadrature rule. Any other has one.
type Group struct {
	Share  float64 `json:"share"`            // of the population's neurons
	Offset float64 `json:"offset,omitempty"` // what the spread of inputs adds to the external mu
	Rate   float64 `json:"rate_hz"`
	// Mu includes Offset, each mean conductance times its reversal potential, −Adaptation, and the
	// effect of Shift.
	Mu         float64 `json:"mu"`
	Sigma      float64 `json:"sigma"`
	Shunt      float64 `json:"shunt,omitempty"`      // the sum of the mean conductances
	Adaptation float64 `json:"adaptation,omitempty"` // the mean of w
	// Potential is the mean of V, refractory neurons included. It is filled in only where it acts
	// back: with subthreshold adaptation or conductances.
	Potential float64 `json:"potential,omitempty"`
	// Shift stands for the synaptic filters of a linear neuron, which act like raising its threshold
	// and reset by Shift · Sigma. The group keeps both in place and lowers the potential instead: Mu
	// has lost leak · Shift · Sigma, with Shunt counted in the leak, and Potential is Shift · Sigma
	// above the mean of the group's density.
	Shift float64 `json:"shift,omitempty"`
	// Couplings lists the projections that act on the group.
	Couplings []Coupling `json:"couplings,omitempty"`
}

// Coupling is what a projection adds to a group's mu and sigma², per Hz by which its source's rate
// departs from the fixed point. A conductance is given as the current that has the same effect. For a plastic
// synapse or a gate, the rates are those of the amounts that it sends and of their squares.
type Coupling struct {
	Projection int     `json:"projection"` // an index into Network.Projections, or −1 for Input.Poisson[0]
	Mu         float64 `json:"mu"`
	Variance   float64 `json:"variance"`
}

// GroupsOf returns the groups of the population with the given index.
func (r Resolved) GroupsOf(population int) []Group {
	if r.Groups != nil {
		return r.Groups[population]
	}
	s := r.FixedPoint[population]
	return []Group{{Share: 1, Rate: s.Rate, Mu: s.Mu, Sigma: s.Sigma}}
}

// Neuron returns the neuron that stands for n in this group: it has the group's Shunt, and no adaptation.
func (g Group) Neuron(n Neuron) Neuron {
	n.Shunt += g.Shunt
	n.AdaptA, n.AdaptB, n.AdaptTau = 0, 0, 0
	return n
}

// MeanRate returns the rate at the fixed point, averaged over all neurons.
func (r Resolved) MeanRate() float64 {
	var spikes, neurons float64
	for i, p := range r.Network.Populations {
		spikes += float64(p.N) * r.FixedPoint[i].Rate
		neurons += float64(p.N)
	}
	return spikes / neurons
}

// Known is what the closure has found for a population at a state that is much the same.
type Known struct {
	Rate  float64 `json:"rate"`  // Hz, to start from
	Shift float64 `json:"shift"` // mV, of mu, under which white-noise theory gives the right rate
}
