package kernel

import "math"

// MaxJumps is how many jumps FollowJumps can take.
const MaxJumps = Batch

// Jumps is the jumps of one size that a neuron receives in a step, as an element of a list.
type Jumps struct {
	UpTo int // their number, together with that of the elements before
	Size float64
}

// JumpPath is a linear neuron that can reach the threshold, which is 0, only by a jump.
type JumpPath struct {
	From, V float32 // it starts at this time within the step, and at this potential
	Drift   float32 // at the threshold, per step; negative
	Leak    float32
}

// FollowJumps gives each jump a random time in the step. It returns the time after p.From at which
// the neuron fires, or 1 if it does not, and then the potential at the end of the step.
//
// It follows the potential times exp(Leak · t), which has the same sign, and to which each jump adds
// a constant. So the jumps need not be sorted: each one is compared with all the others.
func (n *Noise) FollowJumps(p *JumpPath, list []Jumps) (fires, end float32) {
	var sum float32
	if Vector {
		fires, sum = followJumpsAVX2(n, p, list)
	} else {
		fires, sum = followJumpsGo(n, p, list)
	}
	integral, growth := p.grow(1 - p.From)
	return fires, ((p.V + float32(p.Drift*integral)) + sum) / growth
}

// grow returns the integral of exp(Leak · t) up to the given time, as a series, and its value there.
func (p *JumpPath) grow(time float32) (integral, growth float32) {
	x := float32(p.Leak * time)
	integral = float32((float32((float32(x*(1.0/6))+0.5)*x) + 1) * time)
	return integral, float32(p.Leak*integral) + 1
}

func followJumpsGo(n *Noise, p *JumpPath, list []Jumps) (fires, sum float32) {
	var times, sizes, levels [MaxJumps]float32
	count := 0
	for _, jumps := range list {
		for ; count < jumps.UpTo; count++ {
			sizes[count] = float32(jumps.Size)
		}
	}
	for i := range times {
		times[i] = float32(float32(n.next(i%Lanes)>>8)*0x1p-24) - p.From
		if times[i] < 0 {
			times[i], sizes[i] = 0, 0 // it came while the neuron was refractory
		}
		integral, growth := p.grow(times[i])
		sizes[i], levels[i] = float32(sizes[i]*growth), p.V+float32(p.Drift*integral)
	}
	for j, size := range sizes[:count] {
		sum += size
		addends := [2]float32{size, 0}
		for i := range times {
			// The sign of the difference picks the addend, since a branch here could not be predicted.
			levels[i] += addends[math.Float32bits(times[i]-times[j])>>31]
		}
	}
	fires = 1
	for i, level := range levels {
		if level >= 0 {
			fires = min(fires, times[i])
		}
	}
	return fires, sum
}
