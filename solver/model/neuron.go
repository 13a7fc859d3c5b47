package model

import (
	"maps"
	"slices"
)

// Kind names a neuron model.
type Kind string

// Neuron is an integrate-and-fire neuron. Fields that its Kind does not use stay zero.
type Neuron struct {
	Kind       Kind     `json:"kind"`
	Tau        float64  `json:"tau"`
	Threshold  float64  `json:"threshold"`
	Reset      float64  `json:"reset"`
	Refractory float64  `json:"refractory,omitempty"`
	VT         float64  `json:"vt,omitempty"`
	Delta      float64  `json:"delta,omitempty"`
	Floor      *float64 `json:"floor,omitempty"` // a reflecting lower bound

	// Rest is the resting potential. Threshold, Reset, VT, Floor and the Reversal of incoming
	// projections are absolute potentials, while f(V), mu and w count from Rest.
	Rest float64 `json:"rest,omitempty"`
	// The adaptation current obeys AdaptTau · dw/dt = AdaptA · (V − Rest) − w, and each spike adds
	// AdaptB mV to it. It goes on during the refractory period, while V is held at Reset.
	AdaptA   float64 `json:"adapt_a,omitempty"`
	AdaptB   float64 `json:"adapt_b,omitempty"`
	AdaptTau float64 `json:"adapt_tau,omitempty"`
	// Shunt is a constant conductance, relative to the leak, which adds −Shunt · (V − Rest) to f(V).
	// Mean-field theory uses it for the mean of the synaptic conductances; see Group.
	Shunt float64 `json:"shunt,omitempty"`
}

// dynamics is all that theory and the engines know of a Kind. A new model is one file that adds
// an entry to kinds.
type dynamics struct {
	drift  func(n Neuron, v float64) float64
	linear bool     // the drift is proportional to v
	uses   []string // the optional parameters that apply, by name
}

var kinds = map[Kind]dynamics{}

// Kinds lists the neuron models in alphabetical order.
func Kinds() []Kind { return slices.Sorted(maps.Keys(kinds)) }

// Uses reports whether the optional parameter ("vt", "delta" or "floor") applies to the model.
func (k Kind) Uses(parameter string) bool { return slices.Contains(kinds[k].uses, parameter) }

// LowestShunt returns the most negative Shunt that the model may have, as under the negative slope of a
// magnesium block. It leaves half of a leak.
func (k Kind) LowestShunt() float64 {
	if k == LIF || k == EIF {
		return -0.5
	}
	return 0
}

// Drift returns f(V) of a valid neuron, in mV.
func (n Neuron) Drift() func(v float64) float64 {
	drift := kinds[n.Kind].drift
	if n.Rest == 0 && n.Shunt == 0 {
		return func(v float64) float64 { return drift(n, v) }
	}
	shifted := n.FromRest()
	return func(v float64) float64 { return drift(shifted, v-n.Rest) - float64(n.Shunt*(v-n.Rest)) }
}

// Adapts reports whether the neuron has an adaptation current.
func (n Neuron) Adapts() bool { return n.AdaptA != 0 || n.AdaptB != 0 }

// Leak reports whether f(V) = −leak · (V − Rest), for which one step can be taken exactly.
func (n Neuron) Leak() (leak float64, linear bool) {
	if d := kinds[n.Kind]; d.linear {
		return n.Shunt - d.drift(n, 1), true
	}
	return 0, false
}
