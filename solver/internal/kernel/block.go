package kernel

import "math"

// Block is the magnesium block of a conductance: it lets the share 1/(1 + Odds · exp(−slope · v)) act.
type Block struct {
	Odds  float32
	Slope float32 // −slope/2^squarings
	Force float32 // the reversal potential
	Reset float32 // stands for v while that is NaN
}

// The exponential is that of a small argument, squared so many times. The series of degree 4 is positive
// everywhere. Up to 80 mV from v = 0, the result errs by less than 3e-5.
const squarings = 5

// NewBlock takes the odds of being blocked at v = 0, and the slope of their logarithm.
func NewBlock(odds, slope float64, force, reset float32) *Block {
	return &Block{Odds: float32(odds), Slope: float32(-slope / (1 << squarings)), Force: force, Reset: reset}
}

// Step adds to conductance the share of acting that is not blocked, and its current at v = 0 to push. The
// length of v is a multiple of Lanes.
func (b *Block) Step(v, acting, push, conductance []float32) {
	acting, push, conductance = acting[:len(v)], push[:len(v)], conductance[:len(v)]
	if Vector {
		blockAVX2(b, v, acting, push, conductance)
		return
	}
	for i, potential := range v {
		if math.IsNaN(float64(potential)) {
			potential = b.Reset
		}
		x := float32(potential * b.Slope)
		exp := float32(1.0 / 24)
		for _, coefficient := range [...]float32{1.0 / 6, 0.5, 1, 1} {
			exp = float32(exp*x) + coefficient
		}
		for range squarings {
			exp = float32(exp * exp)
		}
		open := acting[i] / (float32(exp*b.Odds) + 1)
		push[i] += float32(open * b.Force)
		conductance[i] += open
	}
}
