package neurons

import (
	"math/bits"
	"slices"

	"github.com/mesosweep/mesosweep/solver/internal/kernel"
)

// This file takes a neuron through more jumps than kernel.Noise.FollowJumps can. Each jump falls into either half of
// the step with equal odds. So the step is halved until a part has few jumps, or too few to reach the threshold.

// ManyJumps reports whether a population often has that many.
func (p *Population) ManyJumps() bool {
	const share = 0.75
	return OnlyJumps(p.Population, p.inputs) && JumpRate(p.Population, p.inputs)*p.step/1000 > share*kernel.MaxJumps
}

// AllowHalving says whether a population with OnlyJumps may use followHalves, which at first it does not.
func (p *Population) AllowHalving(allow bool) { p.halves = allow }

// jumpingNeuron is a linear neuron that only a jump can take to the threshold.
type jumpingNeuron struct {
	wakes, v    float64 // it is refractory until that time
	drift, leak float64 // per step; the first at the threshold
}

// followHalves takes a neuron through the part of the step that has the given start, length and jumps. It returns
// whether and when the neuron fires. It uses up the list, and the room beyond it.
func (s *Stepper) followHalves(n *jumpingNeuron, start, length float64, list []kernel.Jumps) (fired bool, at float64) {
	for start+length > n.wakes {
		if list[len(list)-1].UpTo <= kernel.MaxJumps {
			from := max(n.wakes-start, 0) / length
			path := kernel.JumpPath{From: float32(from), V: float32(n.v), Drift: float32(n.drift * length), Leak: float32(n.leak * length)}
			fires, end := s.block.Noise.FollowJumps(&path, list)
			n.v = float64(end)
			return fires < 1, start + (from+float64(fires))*length
		}
		if start >= n.wakes && n.passes(length, list) {
			break
		}
		length /= 2
		first := s.takeHalf(list)
		if fired, at = s.followHalves(n, start, length, first); fired {
			return true, at
		}
		start += length
	}
	return false, 0
}

// passes takes the neuron through all the jumps at once, if no order of them could make it fire.
func (n *jumpingNeuron) passes(length float64, list []kernel.Jumps) bool {
	var up, all float64
	before := 0
	for _, jumps := range list {
		sum := float64(jumps.UpTo-before) * jumps.Size
		if all, before = all+sum, jumps.UpTo; jumps.Size > 0 {
			up += sum
		}
	}
	drifted, x := (n.drift-n.leak*n.v)*length, n.leak*length
	if n.v+max(drifted, 0)+up >= 0 {
		return false
	}
	n.v += (drifted + all) * (1 - x*(1.0/2-x*(1.0/6))) // kernel.MeanDecay to second order
	return true
}

// takeHalf moves each jump of the list with even odds to a new list, which it puts right behind it.
func (s *Stepper) takeHalf(list []kernel.Jumps) []kernel.Jumps {
	half := slices.Grow(list[len(list):], len(list))[:len(list)]
	before, taken := 0, 0
	for i, jumps := range list {
		for left := jumps.UpTo - before; left > 0; left -= 64 {
			taken += bits.OnesCount64(s.block.Random.Uint64() >> max(64-left, 0))
		}
		half[i], list[i].UpTo, before = kernel.Jumps{UpTo: taken, Size: jumps.Size}, jumps.UpTo-taken, jumps.UpTo
	}
	return half
}
