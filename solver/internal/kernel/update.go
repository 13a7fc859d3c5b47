package kernel

import "math"

// StripSize is how many neurons are updated at a time: few enough that the scratch arrays leave the
// first-level cache to the synaptic counters.
const StripSize = 256

// Column holds a number for each neuron of a strip.
type Column = [StripSize]float32

// Strip is the scratch space for one step of up to StripSize neurons.
type Strip struct {
	Before   Column // the potentials at the start of the step
	Noise    Column // standard normal variates
	Up, Down Column // the summed sizes of the step's upward and downward jumps

	// Only neurons with an input of their own use these.
	Push        Column // what the currents add to the potential, evenly over the step
	Conductance Column // the step's synaptic leak
	Kick        Column // all that is added to the potential
	Gain        Column // the share of Kick that the leak leaves

	Marks [StripSize / 8]uint8 // last, so that each column begins a cache line
}

// Propagator is one step of a neuron with linear drift:
//
//	v += Gain · (Drive − Leak · v + up − down) + Spread · noise
type Propagator struct{ Gain, Drive, Leak, Spread float32 }

// Barrier is a potential whose crossing within a step must not be missed.
type Barrier struct {
	Level float32
	Side  float32 // 1 if the neurons are above it, −1 if below
	Jumps float32 // 1 to allow for the jumps coming in the worst order, 0 to take them as smooth
	Limit float32 // the largest product of the two distances at which a crossing is still credible
}

// Propagate takes the potentials through one step, and keeps the old ones in s.Before.
func (s *Strip) Propagate(v []float32, p *Propagator) {
	n := vectorPart(len(s.Before[:len(v)]))
	if n > 0 {
		propagateAVX2(v[:n], s, p)
	}
	propagateGo(v, n, s, p)
}

func propagateGo(v []float32, from int, s *Strip, p *Propagator) {
	for i := from; i < len(v); i++ {
		before := v[i]
		s.Before[i] = before
		push := (p.Drive - float32(before*p.Leak)) + (s.Up[i] - s.Down[i])
		v[i] = before + (float32(push*p.Gain) + float32(s.Noise[i]*p.Spread))
	}
}

// Mark sets the bit in s.Marks of each neuron that may have touched the barrier on its way from
// s.Before to v. A Brownian bridge does so with a chance that falls with the product of its distances
// from the barrier at both ends. A potential that is NaN is never marked.
func (s *Strip) Mark(v []float32, b *Barrier) {
	toward, away := &s.Up, &s.Down
	if b.Side > 0 {
		toward, away = away, toward
	}
	n := vectorPart(len(s.Before[:len(v)]))
	if n > 0 {
		markAVX2(v[:n], s, toward, away, b)
	}
	markGo(v, n, s, toward, away, b)
}

func markGo(v []float32, from int, s *Strip, toward, away *[StripSize]float32, b *Barrier) {
	for i := from; i < len(v); i++ {
		first := float32((s.Before[i]-b.Level)*b.Side) - float32(toward[i]*b.Jumps)
		last := float32((v[i]-b.Level)*b.Side) - float32(away[i]*b.Jumps)
		if first < 0 {
			first = 0
		}
		if first*last <= b.Limit {
			s.Marks[i/8] |= 1 << (i % 8)
		}
	}
}

// MeanDecay is the mean of exp(−x t) over t from 0 to 1.
func MeanDecay(x float64) float64 {
	if x == 0 {
		return 1
	}
	return -math.Expm1(-x) / x
}
