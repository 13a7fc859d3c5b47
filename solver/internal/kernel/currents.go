package kernel

import "math"

// This file holds the kernels for neurons that each have an input of their own: synaptic currents,
// conductances, adaptation or an offset of mu. The length of every slice is a multiple of Lanes.

// DenormalGuard is added to a variable that decays, which would otherwise end as a denormal number.
// Many processors are a hundred times slower on those.
const DenormalGuard = 1e-20

// Channel is one step of a kind of exponential synapse. Its state is the charge: the part of the
// weights that has arrived but has not acted yet.
type Channel struct {
	OfCharge   float32 // the share of the charge that acts during a step
	OfArrivals float32 // the same for the weights that arrive during the step
	Force      float32 // 1 for a current; for a conductance, its reversal potential
}

// Step adds what acts during one step to push and, unless that is nil, to conductance.
func (c *Channel) Step(charge, arrivals, push, conductance []float32) {
	arrivals, push = arrivals[:len(charge)], push[:len(charge)]
	if Vector {
		channelAVX2(c, charge, arrivals, push, conductance)
		return
	}
	for i, held := range charge {
		arrived := arrivals[i] + DenormalGuard
		acting := float32(held*c.OfCharge) + float32(arrived*c.OfArrivals)
		charge[i] = (held + arrived) - acting
		push[i] += float32(acting * c.Force)
		if conductance != nil {
			conductance[i] += acting
		}
	}
}

// Adaptation is one step of the adaptation current w, which moves by the share Rate of its
// distance to Slope · v + Offset.
type Adaptation struct {
	Rate, Slope, Offset float32
	Reset               float32 // stands for v while that is NaN
}

// Step advances w, and takes it off push.
func (a *Adaptation) Step(w, v, push []float32) {
	v, push = v[:len(w)], push[:len(w)]
	if Vector {
		adaptAVX2(a, w, v, push)
		return
	}
	for i, potential := range v {
		if math.IsNaN(float64(potential)) {
			potential = a.Reset
		}
		w[i] += float32(((float32(potential*a.Slope) + a.Offset) - w[i]) * a.Rate)
		push[i] -= w[i]
	}
}

// SumKicks sets the first n of s.Kick to all the input of the step: the push, the jumps and the noise.
func (s *Strip) SumKicks(n int, spread float32) {
	if Vector {
		sumKicksAVX2(s, len(s.Kick[:n]), spread)
		return
	}
	for i := range s.Kick[:n] {
		s.Kick[i] = (s.Push[i] + (s.Up[i] - s.Down[i])) + float32(s.Noise[i]*spread)
	}
}

// Shunt sets s.Kick to kick less the current through s.Conductance, and s.Gain to the share of it
// that is left after a step. That share is (1 − exp(−x))/x for a total leak x. The [1/2] Padé
// approximant of exp gives it to third order, and is stable for every x.
func (s *Strip) Shunt(v []float32, kick *Column, leak float32) {
	if Vector {
		shuntAVX2(s, v[:len(s.Kick[:len(v)])], kick, leak)
		return
	}
	for i, potential := range v {
		x := s.Conductance[i] + leak
		s.Gain[i] = (x + 6) / (float32((x+4)*x) + 6)
		s.Kick[i] = kick[i] - float32(s.Conductance[i]*potential)
	}
}

// Relax takes neurons with the linear drift bias − leak · v through one step. It keeps the old
// potentials in s.Before, and marks the neurons that end at or above 0.
func (s *Strip) Relax(v []float32, kick, gain *Column, bias, leak float32) {
	if Vector {
		relaxAVX2(s, v[:len(s.Before[:len(v)])], kick, gain, bias, leak)
		return
	}
	for i, before := range v {
		s.Before[i] = before
		v[i] = before + float32(((bias-float32(before*leak))+kick[i])*gain[i])
		if v[i] >= 0 {
			s.Marks[i/8] |= 1 << (i % 8)
		}
	}
}
