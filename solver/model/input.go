package model

import (
	"math"
	"slices"
	"sort"
)

// Input is what a population receives from outside the network. Each neuron draws its own noise.
type Input struct {
	// Total makes Mu and Sigma the total moments at the fixed point, from which the external
	// Gaussian ones are derived. Otherwise they are the external ones, and the rate is solved for.
	Total bool    `json:"total,omitempty"`
	Mu    float64 `json:"mu"`
	Sigma float64 `json:"sigma"`
	// Rate, if positive, replaces a Total input's Sigma by the one that gives this rate.
	Rate float64 `json:"rate_hz,omitempty"`
	// PoissonRate spikes per second, each of PoissonWeight mV, reach every neuron.
	PoissonRate   float64    `json:"poisson_rate_hz,omitempty"`
	PoissonWeight float64    `json:"poisson_weight,omitempty"`
	Stimuli       []Stimulus `json:"stimuli,omitempty"`
	// TauSyn passes the Gaussian noise and the Poisson spikes through an exponential filter of unit
	// area. Sigma is the strength of the white noise before it. Mu and its stimuli are not filtered.
	TauSyn float64 `json:"tau_syn,omitempty"`
	// PoissonTauSyn takes the place of TauSyn where only the Poisson spikes are filtered, and the noise stays white.
	PoissonTauSyn float64 `json:"poisson_tau_syn,omitempty"`
	// MuSD is the standard deviation of a normally distributed offset of Mu, which each neuron keeps.
	MuSD float64 `json:"mu_sd,omitempty"`
	// Poisson lists further Poisson inputs, each with a synapse of its own. It excludes Total.
	Poisson []Poisson `json:"poisson,omitempty"`
}

// Poisson is spikes that reach each neuron independently. The fields beside Rate are those of a Projection.
type Poisson struct {
	Rate        float64 `json:"rate_hz"`
	J           float64 `json:"j,omitempty"`
	Conductance float64 `json:"conductance,omitempty"`
	Reversal    float64 `json:"reversal,omitempty"`
	TauSyn      float64 `json:"tau_syn,omitempty"`
	TauRise     float64 `json:"tau_rise,omitempty"`
	Magnesium   float64 `json:"magnesium,omitempty"`
}

// Projection returns one synapse of the input's kind, without a delay.
func (p Poisson) Projection() Projection {
	return Projection{K: 1, J: p.J, Conductance: p.Conductance, Reversal: p.Reversal, TauSyn: p.TauSyn, TauRise: p.TauRise, Magnesium: p.Magnesium}
}

// ListComesFirst reports whether the first Poisson input, on which stimuli act, is that of the list.
func (in Input) ListComesFirst() bool { return in.PoissonWeight == 0 && len(in.Poisson) > 0 }

// FirstPoissonRate returns the rate to which stimuli of the Poisson rate are added.
func (in Input) FirstPoissonRate() float64 {
	if in.ListComesFirst() {
		return in.Poisson[0].Rate
	}
	return in.PoissonRate
}

// FrozenAt returns the input as it is at time t, without stimuli.
func (in Input) FrozenAt(t float64) Input {
	rate := &in.PoissonRate
	if in.ListComesFirst() {
		in.Poisson = slices.Clone(in.Poisson)
		rate = &in.Poisson[0].Rate
	}
	in.Mu, in.Sigma, *rate = in.At(t)
	in.Stimuli = nil
	return in
}

// Shape is the time course of a Stimulus.
type Shape string

// The shapes. Time is counted from the end of the warm-up.
const (
	Step  Shape = "step"  // Amplitude from Onset on
	Pulse Shape = "pulse" // Amplitude from Onset, for Width
	Sine  Shape = "sine"  // Amplitude · sin(2π Frequency t), during the warm-up too
	Table Shape = "table" // Values at Times, joined by straight lines and held beyond both ends
	// Noise is an Ornstein-Uhlenbeck process with standard deviation Amplitude and correlation time Width. All
	// neurons of the population share it, and each replica draws its own, during the warm-up too.
	Noise Shape = "noise"
)

// Target is the external input to which a Stimulus is added.
type Target string

// The targets.
const (
	TargetMu          Target = "mu"
	TargetSigma       Target = "sigma"
	TargetPoissonRate Target = "poisson-rate"
)

// Stimulus is a change of the external input in time. Fixed points and linear theory leave it out.
type Stimulus struct {
	Shape     Shape     `json:"shape"`
	Target    Target    `json:"target"`
	Amplitude float64   `json:"amplitude,omitempty"`
	Onset     float64   `json:"onset,omitempty"`
	Width     float64   `json:"width,omitempty"`
	Frequency float64   `json:"frequency_hz,omitempty"`
	Times     []float64 `json:"times,omitempty"` // never falling; a time given twice is a jump
	Values    []float64 `json:"values,omitempty"`
}

// At returns the stimulus at time t, or the mean of a Noise.
func (s Stimulus) At(t float64) float64 {
	switch s.Shape {
	case Step:
		if t >= s.Onset {
			return s.Amplitude
		}
	case Pulse:
		if t >= s.Onset && t < s.Onset+s.Width {
			return s.Amplitude
		}
	case Sine:
		return s.Amplitude * math.Sin(2*math.Pi*s.Frequency*t/1000)
	case Table:
		next := sort.Search(len(s.Times), func(i int) bool { return s.Times[i] > t })
		if next == 0 || next == len(s.Times) {
			return s.Values[max(next-1, 0)]
		}
		share := (t - s.Times[next-1]) / (s.Times[next] - s.Times[next-1])
		return s.Values[next-1] + share*(s.Values[next]-s.Values[next-1])
	}
	return 0
}

// Span returns the lowest and the highest value that the stimulus takes, zero included. Those of a Noise are
// three standard deviations.
func (s Stimulus) Span() (low, high float64) {
	switch size := math.Abs(s.Amplitude); s.Shape {
	case Sine:
		return -size, size
	case Noise:
		return -3 * size, 3 * size
	}
	low, high = min(0, s.Amplitude), max(0, s.Amplitude)
	for _, v := range s.Values {
		low, high = min(low, v), max(high, v)
	}
	return low, high
}

// At returns an external input at time t, stimuli included. Sigma and the rate stop at zero.
func (in Input) At(t float64) (mu, sigma, poissonRate float64) {
	mu, sigma, poissonRate = in.Mu, in.Sigma, in.FirstPoissonRate()
	for i := range in.Stimuli {
		switch s := &in.Stimuli[i]; s.Target {
		case TargetMu:
			mu += s.At(t)
		case TargetSigma:
			sigma += s.At(t)
		case TargetPoissonRate:
			poissonRate += s.At(t)
		}
	}
	return mu, max(sigma, 0), max(poissonRate, 0)
}

// PoissonMoments returns what Poisson input at the given rate adds to mu and to sigma² of a neuron
// with time constant tau, in the diffusion approximation.
func (in Input) PoissonMoments(rate, tau float64) (mu, variance float64) {
	mu = rate * in.PoissonWeight * tau / 1000
	return mu, mu * in.PoissonWeight
}
