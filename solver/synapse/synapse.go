// Package synapse turns a network's projections into what theory, the engines and the assessment
// compute with. A Synapse is what one spike does to a neuron, a Link is the input that a projection
// adds, a Kernel is how that input is spread over time, and a Terminal is the state in the source that
// decides how much each spike sends.
//
// Only this package knows the kinds of synapse apart. The others ask it.
package synapse

import (
	"math"

	"github.com/mesosweep/mesosweep/internal/portable"
	"github.com/mesosweep/mesosweep/solver/internal/kernel"
	"github.com/mesosweep/mesosweep/solver/model"
)

// Synapse is what a spike does to a neuron once it has arrived: a delta pulse, or a current or a conductance
// that decays exponentially and may take time to rise. Its fields are those of model.Projection, with the
// potential counted from the neuron's rest.
//
// Its JSON form is hashed into the keys of the closure's matches, so a new field must be left out of
// it at its neutral value.
type Synapse struct {
	J, Conductance, Reversal, TauSyn float64
	TauRise, Magnesium               float64 `json:",omitempty"`
}

// Of returns the synapse of a projection, before any spread of its weights.
func Of(p model.Projection) Synapse {
	s := Synapse{J: p.J, Conductance: p.Conductance, Reversal: p.Reversal, TauSyn: p.TauSyn, TauRise: p.TauRise, Magnesium: p.Magnesium}
	if p.Saturation > 0 {
		s.TauRise = 0 // a gate rises in its Terminal
	}
	return s
}

// External returns the synapse through which a population's plain Poisson spikes act. PoissonLinks has the others.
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
func (s Synapse) Jump(v float64) float64 { return s.J + s.Conductance*s.force(v) }

// force returns the current through a conductance of 1 at the potential v.
func (s Synapse) force(v float64) float64 { return s.unblocked(v) * (s.Reversal - v) }

// slope returns by how much that current falls per mV. Where the block lifts fast, it is negative.
func (s Synapse) slope(v float64) float64 {
	open := s.unblocked(v)
	return open * (1 - model.BlockSlope*(1-open)*(s.Reversal-v))
}

// IsBlocked reports whether magnesium makes the conductance itself depend on the potential.
func (s Synapse) IsBlocked() bool { return s.Magnesium != 0 }

func (s Synapse) unblocked(v float64) float64 {
	if !s.IsBlocked() {
		return 1
	}
	return 1 / (1 + s.blockedOdds(v))
}

func (s Synapse) blockedOdds(v float64) float64 {
	return s.Magnesium / model.BlockConcentration * portable.Exp(-model.BlockSlope*v)
}

// Duration returns the mean time from a spike's arrival to its effect, in ms. The noise that the
// synapse brings is correlated for that long.
func (s Synapse) Duration() float64 { return s.TauSyn + s.TauRise }

// ShortestTime returns the time, in ms, that a step must resolve. The slower of two filters hides the
// faster. A pulse has none, and gives +Inf.
func (s Synapse) ShortestTime() float64 {
	if s.IsPulse() {
		return math.Inf(1)
	}
	return max(s.TauSyn, s.TauRise)
}

// TimeCourse returns the kernel of the synapse without any delay.
func (s Synapse) TimeCourse() Kernel { return Kernel{tauSyn: s.TauSyn, tauRise: s.TauRise} }

// Attenuation returns the reciprocal of the transform of the synapse's TimeCourse, at z per ms.
func (s Synapse) Attenuation(z complex128) complex128 {
	return (1 + z*complex(s.TauSyn, 0)) * (1 + z*complex(s.TauRise, 0))
}

// Update is one step of the state that a spiking neuron keeps for a Kind of synapse.
type Update struct {
	Rise  *kernel.Channel // what passes it arrives at Decay; nil without a rise time
	Decay kernel.Channel
	Block *kernel.Block // what passes Decay acts through it; nil without magnesium
}

// Update must not be asked of a pulse. Each filter is exact (Rotter and Diesmann 1999) for weights that
// arrive evenly during their step, and so is the area that each one adds. The neuron counts its potential
// from origin, and is at reset while it is refractory.
func (s Synapse) Update(step, origin, reset float64) (u Update) {
	filter := func(tau float64) kernel.Channel {
		return kernel.Channel{OfCharge: float32(-math.Expm1(-step / tau)), OfArrivals: float32(1 - kernel.MeanDecay(step/tau)), Force: 1}
	}
	u.Decay = filter(s.TauSyn)
	if s.TauRise > 0 {
		u.Rise = new(filter(s.TauRise))
	}
	switch force := float32(s.Reversal - origin); {
	case s.IsBlocked():
		u.Block = kernel.NewBlock(s.blockedOdds(origin), model.BlockSlope, force, float32(reset-origin))
	case s.IsConductance():
		u.Decay.Force = force
	}
	return u
}

// StationaryCharges returns the states of the two filters under shot noise, by Campbell's theorem, for a neuron
// with time constant tau that lies z standard deviations from the mean. The moments are those of the weights
// that arrive within tau.
func (s Synapse) StationaryCharges(mean, variance, tau, z float64) (rising, decaying float64) {
	ratio := s.TauSyn / tau
	decaying = mean*ratio + math.Sqrt(variance*ratio/2*(s.TauSyn/s.Duration()))*z
	if s.IsConductance() {
		decaying = max(decaying, 0)
	}
	return mean * s.TauRise / tau, decaying
}
