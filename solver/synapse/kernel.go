package synapse

import (
	"math"
	"math/cmplx"

	"github.com/mesosweep/mesosweep/internal/portable"
	"github.com/mesosweep/mesosweep/solver/model"
)

// Kernel is the time course, averaged over a link's synapses, with which a spike acts on its
// targets. Its area is 1. It is the density of a sum of three times: a fixed or normally distributed
// delay, an exponentially distributed delay, and the exponential decay of the synaptic current.
//
// Its times are in ms until In changes the unit, and its frequencies in radians per that unit.
// Kernels can be compared with ==.
type Kernel struct {
	fixed  float64         // the shortest delay
	normal truncatedNormal // what a normally distributed delay adds to fixed; zero if there is none
	tau    float64         // the mean of the exponential part of the delay
	tauSyn float64
}

// KernelOf returns the kernel of a projection.
func KernelOf(p model.Projection) Kernel {
	k := Of(p).TimeCourse()
	k.fixed, k.tau = p.DelayMin, p.DelayTau
	switch {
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
	return Kernel{fixed: k.fixed / unit, normal: normal, tau: k.tau / unit, tauSyn: k.tauSyn / unit}
}

// Delay returns the kernel without the synaptic current: the density of the delays alone.
func (k Kernel) Delay() Kernel {
	k.tauSyn = 0
	return k
}

// normalMoments returns what the normally distributed delay adds to the kernel's mean and variance.
func (k Kernel) normalMoments() (mean, variance float64) {
	if k.normal.sd == 0 {
		return 0, 0
	}
	return k.normal.moments()
}

// Min returns the shortest delay.
func (k Kernel) Min() float64 { return k.fixed }

// Mean returns the kernel's mean time.
func (k Kernel) Mean() float64 {
	mean, _ := k.normalMoments()
	return k.fixed + mean + k.tau + k.tauSyn
}

// Max returns a time beyond which lies less than a thousandth of the kernel.
func (k Kernel) Max() float64 {
	const (
		timeConstants = 7 // exp(−7) < 0.001
		deviations    = 4 // the normal tail beyond is 3e-5
	)
	return k.fixed + k.normal.center + deviations*k.normal.sd + timeConstants*(k.tau+k.tauSyn)
}

// Width returns the kernel's standard deviation: the time over which it smooths its source's rate.
func (k Kernel) Width() float64 {
	_, variance := k.normalMoments()
	return math.Hypot(k.tau, math.Sqrt(variance+k.tauSyn*k.tauSyn))
}

// Transform returns the Laplace transform: exp(−s · fixed) / ((1 + s · tau)(1 + s · tauSyn)), times
// the transform of the normally distributed delay.
func (k Kernel) Transform(s complex128) complex128 {
	transform := portable.CExp(complex(-k.fixed*real(s), -k.fixed*imag(s)))
	transform /= 1 + complex(k.tau*real(s), k.tau*imag(s))
	if k.tauSyn > 0 {
		transform /= 1 + complex(k.tauSyn*real(s), k.tauSyn*imag(s))
	}
	if k.normal.sd > 0 {
		transform *= k.normal.tailTransform(0, s)
	}
	return transform
}

// Gain returns |Transform(i · omega)|, the share of an oscillation that passes.
func (k Kernel) Gain(omega float64) float64 {
	gain := 1 / math.Sqrt((1+omega*omega*k.tau*k.tau)*(1+omega*omega*k.tauSyn*k.tauSyn))
	if k.normal.sd > 0 {
		gain *= cmplx.Abs(k.normal.tailTransform(0, complex(0, omega)))
	}
	return gain
}

// TimeConstants returns a time tau for each pole of Transform, which lies at s = −1/tau. A double
// pole is listed twice.
func (k Kernel) TimeConstants() []float64 {
	var taus []float64
	for _, tau := range []float64{k.tau, k.tauSyn} {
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
		return k.tau - beyond
	}
	return k.tau * portable.Exp(-beyond/k.tau)
}
