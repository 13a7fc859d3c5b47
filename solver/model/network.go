// Package model describes a network of integrate-and-fire populations and how it is run. It is
// plain data with validation. Potentials are in mV, times in ms and rates in Hz, unless a field
// says otherwise. Each neuron obeys
//
//	τ dV = (f(V) + mu − w) dt + sigma √τ dW
//
// where w is its adaptation current, and mu and sigma include what the projections bring.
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
	// StartRate, in Hz, chooses among several fixed points: a run starts from the state nearest to these rates.
	StartRate *float64 `json:"start_rate_hz,omitempty"`
	// Region names the group that the population is measured with. It has no bearing on the dynamics.
	Region string `json:"region,omitempty"`
}

// HasStartRates reports whether any population has a StartRate.
func (n Network) HasStartRates() bool {
	return slices.ContainsFunc(n.Populations, func(p Population) bool { return p.StartRate != nil })
}

// IsStimulated reports whether any input changes in time.
func (n Network) IsStimulated() bool {
	return slices.ContainsFunc(n.Populations, func(p Population) bool { return len(p.Input.Stimuli) > 0 })
}

// HasTimeCourse reports whether a stimulus repeats in every replica, as all do but noise. Replicas are then trials.
func (n Network) HasTimeCourse() bool {
	return slices.ContainsFunc(n.Populations, func(p Population) bool {
		return slices.ContainsFunc(p.Input.Stimuli, func(s Stimulus) bool { return s.Shape != Noise })
	})
}

// FirstOnset returns the time at which the earliest step, pulse or table of a stimulus begins, and at least 0.
func (n Network) FirstOnset() float64 {
	var onsets []float64
	for _, p := range n.Populations {
		for _, s := range p.Input.Stimuli {
			switch s.Shape {
			case Step, Pulse:
				onsets = append(onsets, s.Onset)
			case Table: // it begins where it leaves its first value
				changed := slices.IndexFunc(s.Values, func(v float64) bool { return v != s.Values[0] })
				onsets = append(onsets, s.Times[max(changed-1, 0)])
			}
		}
	}
	if len(onsets) == 0 {
		return 0
	}
	return max(slices.Min(onsets), 0)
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
