// Package synapse turns a network's projections into what theory, the engines and the assessment
// compute with. A Synapse is what one spike does to a neuron, a Link is the input that a projection
// adds, and a Kernel is how that input is spread over time.
//
// Only this package knows the kinds of synapse apart. The others ask it.
package synapse

import (
	"math"

	"github.com/mesosweep/mesosweep/solver/internal/kernel"
	"github.com/mesosweep/mesosweep/solver/model"
)

// Synapse is what a spike does to a neuron once it has arrived: a delta pulse, an exponential current
// or an exponential conductance. Its fields are those of model.Projection, with Reversal counted
// from the neuron's rest.
//
// Its JSON form is hashed into the keys of the closure's matches, so a new field must be left out of
// it at its neutral value.
type Synapse struct{ J, Conductance, Reversal, TauSyn float64 }

// Of returns the synapse of a projection, before any spread of its weights.
func Of(p model.Projection) Synapse {
	return Synapse{J: p.J, Conductance: p.Conductance, Reversal: p.Reversal, TauSyn: p.TauSyn}
}

// External returns the synapse through which a population's Poisson spikes act.
func External(in model.Input) Synapse {
	return Synapse{J: in.PoissonWeight, TauSyn: max(in.TauSyn, in.PoissonTauSyn)}
}

// Noise returns the synapse through which its Gaussian noise acts. That is a pulse, or of the Kind of External.
func Noise(in model.Input) Synapse { return Synapse{TauSyn: in.TauSyn} }

// IsPulse reports whether a spike makes the potential jump. Any other synapse has a state.
func (s Synapse) IsPulse() bool { return s.TauSyn == 0 }

// IsConductance reports whether the effect of a spike depends on the potential.
func (s Synapse) IsConductance() bool { return s.Conductance != 0 }

// Weight returns the area of what a spike adds: a jump, a charge or a conductance.
func (s Synapse) Weight() float64 { return s.J + s.Conductance }

// Scaled returns the synapse with its weight multiplied by a factor.
func (s Synapse) Scaled(factor float64) Synapse {
	s.J, s.Conductance = factor*s.J, factor*s.Conductance
	return s
}

// Kind returns the synapse with a weight of 1. It is equal for all synapses that can share a neuron's state.
func (s Synapse) Kind() Synapse {
	if s.IsConductance() {
		s.Conductance = 1
	} else {
		s.J, s.Reversal = 1, 0
	}
	return s
}

// Jump returns by how much one spike moves a neuron from the potential v, in all.
func (s Synapse) Jump(v float64) float64 { return s.J + s.Conductance*(s.Reversal-v) }

// Duration returns the mean time from a spike's arrival to its effect, in ms. The noise that the
// synapse brings is correlated for that long.
func (s Synapse) Duration() float64 { return s.TauSyn }

// ShortestTime returns the time, in ms, that a step must resolve. A pulse has none, and gives +Inf.
func (s Synapse) ShortestTime() float64 {
	if s.IsPulse() {
		return math.Inf(1)
	}
	return s.TauSyn
}

// TimeCourse returns the kernel of the synapse without any delay.
func (s Synapse) TimeCourse() Kernel { return Kernel{tauSyn: s.TauSyn} }

// Attenuation returns the reciprocal of the transform of the synapse's TimeCourse, at z per ms.
func (s Synapse) Attenuation(z complex128) complex128 { return 1 + z*complex(s.TauSyn, 0) }

// Update returns one step of the state that a spiking neuron keeps for this Kind, which must not be a
// pulse. It is exact (Rotter and Diesmann 1999) for weights that arrive evenly during their step, and
// so is the area that each one adds. The neuron counts its potential from origin.
func (s Synapse) Update(step, origin float64) kernel.Channel {
	decay := step / s.TauSyn
	return kernel.Channel{
		OfCharge: float32(-math.Expm1(-decay)), OfArrivals: float32(1 - kernel.MeanDecay(decay)),
		Force: float32(s.Kind().Jump(origin)),
	}
}

// StationaryCharge returns that state under shot noise, by Campbell's theorem, for a neuron with time
// constant tau that lies z standard deviations from the mean. The moments are those of the weights
// that arrive within tau.
func (s Synapse) StationaryCharge(mean, variance, tau, z float64) float64 {
	ratio := s.TauSyn / tau
	charge := mean*ratio + math.Sqrt(variance*ratio/2)*z
	if s.IsConductance() {
		return max(charge, 0)
	}
	return charge
}
