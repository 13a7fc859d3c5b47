// Package model describes a network of integrate-and-fire populations and how it is run. It is
// plain data with validation. Potentials are in mV, times in ms and rates in Hz, unless a field
// says otherwise. Each neuron obeys
//
//	τ dV = (f(V) + mu) dt + sigma √τ dW
//
// The JSON form of these types is hashed into the keys of stored results, so a new field must be
// left out of it at its neutral value.
package model

import "slices"

// Network is a list of populations and the projections between them.
type Network struct {
	Populations []Population `json:"populations"`
	Projections []Projection `json:"projections,omitempty"`
}

// Population is N identical neurons.
type Population struct {
	Name   string `json:"name"`
	N      int    `json:"n"`
	Neuron Neuron `json:"neuron"`
	Input  Input  `json:"input"`
}

// Projection gives each neuron of To exactly K inputs of J mV, drawn with replacement from From.
// Each has its own delay: DelayMin plus an exponential of mean DelayTau.
type Projection struct {
	From     string  `json:"from"`
	To       string  `json:"to"`
	K        int     `json:"k"`
	J        float64 `json:"j"`
	DelayMin float64 `json:"delay_min"`
	DelayTau float64 `json:"delay_tau"`
}

// Index returns the position of the named population, or -1.
func (n Network) Index(name string) int {
	return slices.IndexFunc(n.Populations, func(p Population) bool { return p.Name == name })
}

// Paper returns the network of Vinci, Benzi and Mattia with n neurons and a coupling of kj mV,
// held at its 20 Hz fixed point.
func Paper(kj float64, n int) Network {
	const name, k = "E", 1000
	return Network{
		Populations: []Population{{
			Name:   name,
			N:      n,
			Neuron: Neuron{Kind: LIF, Tau: 20, Threshold: 20},
			Input:  Input{Total: true, Mu: 21, Sigma: 2.665},
		}},
		Projections: []Projection{{From: name, To: name, K: k, J: kj / k, DelayMin: 2, DelayTau: 1}},
	}
}

// Moments returns what the projection adds to mu and to sigma² of a neuron with time constant
// tau, per Hz of its source's rate.
func (p Projection) Moments(tau float64) (mu, variance float64) {
	mu = float64(p.K) * p.J * tau / 1000
	return mu, mu * p.J
}

// Resolved is a network at one of its fixed points, as the engines take it. Every input is
// external: none is Total.
type Resolved struct {
	Network    Network `json:"network"`
	FixedPoint []State `json:"fixed_point"` // one per population
	// Correction is nil under the white closure. Theory and the SFP apply it. The spiking engine
	// needs no closure, and must be given the network without one.
	Correction *Correction `json:"correction,omitempty"`
}

// State is a population's stationary rate and the total input moments that produce it.
type State struct {
	Rate  float64 `json:"rate_hz"`
	Mu    float64 `json:"mu"`
	Sigma float64 `json:"sigma"`
}
