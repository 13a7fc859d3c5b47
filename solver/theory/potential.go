package theory

import (
	"math"
	"math/cmplx"
	"slices"

	"github.com/mesosweep/mesosweep/internal/portable"
)

// Subthreshold adaptation and conductances feel the mean potential. It follows from the backward
// equation of panel.go with a source, D ψ″ + F ψ′ = z ψ − (V − reset), where ψ(threshold) = 0. Then
// ψ(V) is the transform of the height above the reset along the paths that start at V, and ψ′ obeys
// the same equations as w. Refractory neurons are at the reset, and add nothing.

// potential is the linear response of a cell's mean potential at one complex frequency.
type potential struct {
	toMu, toVariance complex128 // as long as no further neurons return to the reset
	toRate           complex128 // what those add, per Hz of the rate
}

// meanPotential is a cell's stationary mean potential, and its derivatives by mu and by sigma².
type meanPotential struct{ value, perMu, perVariance float64 }

// minRateForPotential, in Hz, keeps the integrals within a float64. Below it, the neurons sit at the
// bottom of a well that is far deeper than their noise.
const minRateForPotential = 1e-100

func (c *Cell) newMeanPotential() meanPotential {
	if c.rate < minRateForPotential {
		return c.bottomOfWell()
	}
	// This is the potential at s = 0, where no series is needed.
	n := c.neuron
	w, a := c.startValues()
	y, a, b := (n.Reset-c.low)*w, (n.Reset-c.low)*a, 0.0 // y is ψ′
	var atReset, sumA, sumB float64
	for _, p := range c.panels {
		r, width := p.newRelaxation(), p.high-p.low
		source := uniform(n.Reset - p.low)
		source.add(-width, &radau.nodes)
		ys := r.solve(y, &source)
		for i, value := range ys {
			source[i] = (value - y) / width
		}
		source = radau.derive.apply(&source)
		as, bs := r.solve(a, &ys), r.solve(b, &source)
		y, a, b = ys[stages-1], as[stages-1], bs[stages-1]
		if p.low >= n.Reset {
			atReset -= width * ys.dot(&radau.weights)
			sumA += width * as.dot(&radau.weights)
			sumB += width * bs.dot(&radau.weights)
		}
	}
	tau := n.Tau / 1000
	return meanPotential{
		value:       n.Reset + tau*c.rate*atReset,
		perMu:       tau * (c.rate*sumA + c.perMu*atReset),
		perVariance: tau * (c.rate*sumB/2 + c.perVariance*atReset),
	}
}

// bottomOfWell returns where the drift holds a silent neuron.
func (c *Cell) bottomOfWell() meanPotential {
	if c.sinks() {
		return meanPotential{value: -maxMoment}
	}
	const steps = 256
	n, v := c.neuron, c.neuron.Reset
	falls := func(v float64) bool { return c.drift(v) <= 0 }
	if falls(v) {
		v = c.restingPoint()
	} else {
		for k := 1.0; k <= steps; k++ {
			if above := n.Reset + (n.Threshold-n.Reset)*k/steps; falls(above) {
				v = bisect(falls, n.Reset, above)
				break
			}
		}
	}
	const step = 1e-4 // mV
	if slope := (c.drift(v-step) - c.drift(v+step)) / (2 * step); slope > 0 {
		return meanPotential{value: v, perMu: 1 / slope}
	}
	return meanPotential{value: v}
}

// potential evaluates a cell that fires. It returns zero where s is too large to be resolved, since
// the potential cannot follow there.
func (c *Cell) potential(s complex128) potential {
	n := c.neuron
	z := scale(n.Tau/1000, s)
	d := descent{z: z, size: cmplx.Abs(z), diffusion: c.diffusion, depth: math.Inf(1)}
	path := c.descend(&d)
	if d.unresolved || c.rate < minRateForPotential {
		return potential{}
	}
	w, a := c.startValues()
	free := solution{u: 1, w: complex(w, 0), a: complex(a, 0)}
	forced := solution{w: complex((n.Reset-c.low)*w, 0), a: complex((n.Reset-c.low)*a, 0)} // its u is ψ, and its w is ψ′
	for _, p := range slices.Backward(path) {
		series, x, size := p.series(), scale(1/p.reach, z), d.size/p.reach
		out := series.at(x, size, free.u, free.w)
		free.cross(p, n.Reset, z, &out)

		out = series.at(x, size, complex(n.Reset-p.low, 0), forced.w)
		for i, value := range p.ramp().at(x, size, complex(p.low-p.high, 0), 0) {
			out[i] += value
		}
		forced.cross(p, n.Reset, 1, &out)

		// Taking off the free solution after each panel keeps it from swamping the forced one.
		forced.remove(&free, z)
		free.rescale()
	}
	spikes := c.rate * n.Tau / 1000
	return potential{
		toMu: scale(spikes, forced.sumA), toVariance: scale(spikes/2, forced.sumB),
		toRate: scale(n.Tau/1000, forced.atReset*portable.CExp(scale(-n.Refractory/1000, s))),
	}
}

// remove subtracts the multiple of the free solution that makes u zero.
func (y *solution) remove(free *solution, z complex128) {
	k := y.u / free.u
	y.u, y.atReset = 0, y.atReset-k*free.atReset
	k *= z // the free solution's w is u′/z
	y.w, y.a, y.b = y.w-k*free.w, y.a-k*free.a, y.b-k*free.b
	y.sumA, y.sumB = y.sumA-k*free.sumA, y.sumB-k*free.sumB
}
