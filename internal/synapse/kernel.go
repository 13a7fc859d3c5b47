package synapse

import (
	"math"

	"github.com/mesosweep/mesosweep/internal/portable"
	"github.com/mesosweep/mesosweep/solver/model"
)

// Kernel is the time course, averaged over a link's synapses, with which a spike reaches its
// targets. It is the density of the delays: a fixed part plus an exponentially distributed one.
//
// Its times are in ms until In changes the unit, and its frequencies in radians per that unit.
// Kernels can be compared with ==.
type Kernel struct {
	fixed float64
	tau   float64 // the mean of the exponential part
}

// KernelOf returns the kernel of a projection.
func KernelOf(p model.Projection) Kernel { return Kernel{fixed: p.DelayMin, tau: p.DelayTau} }

// In returns the kernel with its times counted in the given unit. In(1000) turns ms into seconds.
func (k Kernel) In(unit float64) Kernel { return Kernel{fixed: k.fixed / unit, tau: k.tau / unit} }

// Min returns the shortest delay.
func (k Kernel) Min() float64 { return k.fixed }

// Mean returns the mean delay.
func (k Kernel) Mean() float64 { return k.fixed + k.tau }

// Max returns a delay that fewer than one synapse in a thousand exceeds.
func (k Kernel) Max() float64 {
	const timeConstants = 7 // exp(−7) < 0.001
	return k.fixed + timeConstants*k.tau
}

// Width returns the kernel's standard deviation: the time over which it smooths its source's rate.
func (k Kernel) Width() float64 { return k.tau }

// Transform returns the Laplace transform, exp(−s · fixed) / (1 + s · tau).
func (k Kernel) Transform(s complex128) complex128 {
	shift := portable.CExp(complex(-k.fixed*real(s), -k.fixed*imag(s)))
	return shift / (1 + complex(k.tau*real(s), k.tau*imag(s)))
}

// Gain returns |Transform(i · omega)|, the share of an oscillation that passes.
func (k Kernel) Gain(omega float64) float64 { return 1 / math.Sqrt(1+omega*omega*k.tau*k.tau) }

// TimeConstants returns a time tau for each pole of Transform, which lies at s = −1/tau.
func (k Kernel) TimeConstants() []float64 {
	if k.tau == 0 {
		return nil
	}
	return []float64{k.tau}
}

// excess returns the mean of max(delay − x, 0).
func (k Kernel) excess(x float64) float64 {
	beyond := x - k.fixed
	if beyond <= 0 {
		return k.tau - beyond
	}
	return k.tau * portable.Exp(-beyond/k.tau)
}
