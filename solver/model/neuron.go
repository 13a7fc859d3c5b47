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

// Drift returns f(V) of a valid neuron, in mV.
func (n Neuron) Drift() func(v float64) float64 {
	drift := kinds[n.Kind].drift
	return func(v float64) float64 { return drift(n, v) }
}

// Leak reports whether f(V) = −leak · V, for which one step can be taken exactly.
func (n Neuron) Leak() (leak float64, linear bool) {
	if d := kinds[n.Kind]; d.linear {
		return 0 - d.drift(n, 1), true
	}
	return 0, false
}
