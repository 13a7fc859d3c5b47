package synapse

import (
	"math"
	"math/cmplx"

	"github.com/mesosweep/mesosweep/internal/portable"
	"github.com/mesosweep/mesosweep/solver/model"
)

// Kernel is the time course, averaged over a link's synapses, with which a spike acts on its
// targets. Its area is 1. It is the density of a sum of four times: a fixed, uniform or normally distributed
// delay, an exponentially distributed delay, and the exponential rise and decay of the synaptic current.
//
// Its times are in ms until In changes the unit, and its frequencies in radians per that unit.
// Kernels can be compared with ==.
type Kernel struct {
	fixed   float64         // the shortest delay
	normal  truncatedNormal // what a normally distributed delay adds to fixed; zero if there is none
	uniform float64         // the most that a uniformly distributed delay adds to fixed
	tau     float64         // the mean of the exponential part of the delay

	tauSyn, tauRise float64
}

// KernelOf returns the kernel of a projection.
func KernelOf(p model.Projection) Kernel {
	k := Of(p).TimeCourse()
	k.fixed, k.tau = p.DelayMin, p.DelayTau
	k.tauRise += TerminalOf(p).opening()
	switch {
	case p.DelayMax > 0:
		k.uniform = p.DelayMax - p.DelayMin
	case p.DelaySD > 0:
		// A lower bound further out than this cuts off nothing that a float64 can hold.
		const deviations = 8
		k.fixed = max(p.DelayMin, p.DelayMean-deviations*p.DelaySD)
		k.normal = truncatedNormal{center: p.DelayMean - k.fixed, sd: p.DelaySD}
	case p.DelayMean > 0:
		k.fixed = p.DelayMean
	}
	return k
}

// In returns the kernel with its times counted in the given unit. In(1000) turns ms into seconds.
func (k Kernel) In(unit float64) Kernel {
	normal := truncatedNormal{center: k.normal.center / unit, sd: k.normal.sd / unit}
	return Kernel{fixed: k.fixed / unit, normal: normal, uniform: k.uniform / unit, tau: k.tau / unit, tauSyn: k.tauSyn / unit, tauRise: k.tauRise / unit}
}

// Delay returns the kernel without the synaptic current: the density of the delays alone.
func (k Kernel) Delay() Kernel {
	k.tauSyn, k.tauRise = 0, 0
	return k
}

// spreadMoments returns what the uniform or normally distributed delay adds to the kernel's mean and variance.
func (k Kernel) spreadMoments() (mean, variance float64) {
	if k.normal.sd == 0 {
		return k.uniform / 2, k.uniform * k.uniform / 12
	}
	return k.normal.moments()
}

// Min returns the shortest delay.
func (k Kernel) Min() float64 { return k.fixed }

// Mean returns the kernel's mean time.
func (k Kernel) Mean() float64 {
	mean, _ := k.spreadMoments()
	return k.fixed + mean + k.tau + k.tauSyn + k.tauRise
}

// Max returns a time beyond which lies less than a thousandth of the kernel.
func (k Kernel) Max() float64 {
	const (
		timeConstants = 7 // exp(−7) < 0.001
		deviations    = 4 // the normal tail beyond is 3e-5
	)
	return k.fixed + k.normal.center + deviations*k.normal.sd + k.uniform + timeConstants*(k.tau+k.tauSyn+k.tauRise)
}

// Width returns the kernel's standard deviation: the time over which it smooths its source's rate.
func (k Kernel) Width() float64 {
	_, variance := k.spreadMoments()
	return math.Hypot(k.tau, math.Sqrt(variance+k.tauSyn*k.tauSyn+k.tauRise*k.tauRise))
}

// Transform returns the Laplace transform: exp(−s · fixed), over 1 + s · tau for each time constant, times
// the transform of the uniform or normally distributed delay.
func (k Kernel) Transform(s complex128) complex128 {
	transform := portable.CExp(complex(-k.fixed*real(s), -k.fixed*imag(s)))
	transform /= 1 + complex(k.tau*real(s), k.tau*imag(s))
	for _, tau := range [...]float64{k.tauSyn, k.tauRise} {
		if tau > 0 {
			transform /= 1 + complex(tau*real(s), tau*imag(s))
		}
	}
	if k.isSpread() {
		transform *= k.spreadTransform(s)
	}
	return transform
}

func (k Kernel) isSpread() bool { return k.normal.sd > 0 || k.uniform > 0 }

func (k Kernel) spreadTransform(s complex128) complex128 {
	if k.normal.sd > 0 {
		return k.normal.tailTransform(0, s)
	}
	z := s * complex(k.uniform, 0)
	if cmplx.Abs(z) < 1e-3 { // the difference below would lose its digits
		return 1 - z*(1.0/2-z*(1.0/6-z/24))
	}
	return (1 - portable.CExp(-z)) / z
}

// Gain returns |Transform(i · omega)|, the share of an oscillation that passes.
func (k Kernel) Gain(omega float64) float64 {
	gain := 1 / math.Sqrt((1+omega*omega*k.tau*k.tau)*(1+omega*omega*k.tauSyn*k.tauSyn)*(1+omega*omega*k.tauRise*k.tauRise))
	if k.isSpread() {
		gain *= cmplx.Abs(k.spreadTransform(complex(0, omega)))
	}
	return gain
}

// TimeConstants returns a time tau for each pole of Transform, which lies at s = −1/tau. A double
// pole is listed twice.
func (k Kernel) TimeConstants() []float64 {
	var taus []float64
	for _, tau := range []float64{k.tau, k.tauSyn, k.tauRise} {
		if tau > 0 {
			taus = append(taus, tau)
		}
	}
	return taus
}

// excess returns the mean of max(delay − x, 0). The synaptic current plays no part.
func (k Kernel) excess(x float64) float64 {
	beyond := x - k.fixed
	switch {
	case k.normal.sd > 0:
		return k.normal.excess(beyond, k.tau)
	case beyond <= 0:
		return k.uniform/2 + k.tau - beyond
	case k.uniform > 0:
		// This is the integral of the exponential part's excess from y on.
		integral := func(y float64) float64 {
			if y <= 0 {
				return y*y/2 + k.tau*(k.tau-y)
			}
			return k.tau * k.tau * remaining(y, k.tau)
		}
		return (integral(beyond-k.uniform) - integral(beyond)) / k.uniform
	}
	return k.tau * portable.Exp(-beyond/k.tau)
}
