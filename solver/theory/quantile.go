package theory

import (
	"math"
	"slices"
	"sort"
)

// distribution tabulates the share of neurons below each of some rising potentials.
type distribution struct{ potentials, shares []float64 }

// Quantile returns the potential below which a share p of the neurons that are not refractory lie
// in the stationary state. It is finite at p = 0, where the density has become negligible.
func (c *Cell) Quantile(p float64) float64 {
	d := c.density()
	i := sort.SearchFloat64s(d.shares, min(p, 1))
	if i == 0 || i == len(d.shares) {
		return d.potentials[0]
	}
	part := (min(p, 1) - d.shares[i-1]) / (d.shares[i] - d.shares[i-1])
	return d.potentials[i-1] + part*(d.potentials[i]-d.potentials[i-1])
}

// newDistribution integrates F P − D P′ = flux from the top down, exactly for a drift that is
// constant within each of many thin slices.
func (c *Cell) newDistribution() distribution {
	if len(c.panels) == 0 { // a cell whose rate underflows has put this off; others may be reading the original
		private := *c
		c = &private
		c.solveStationary()
	}
	if len(c.panels) == 0 || c.rate == 0 && c.diffusion == 0 {
		return distribution{[]float64{c.restingPoint()}, []float64{1}}
	}
	perPanel := max(32, 8192/len(c.panels))
	var potentials []float64
	for _, p := range c.panels {
		for k := range perPanel {
			potentials = append(potentials, p.low+(p.high-p.low)*float64(k)/float64(perPanel))
		}
	}
	top := c.panels[len(c.panels)-1]
	potentials = append(potentials, top.high)

	// The density can span more than a float64 does: each mass has a binary exponent of its own.
	masses, exponents := make([]float64, len(potentials)), make([]int, len(potentials))
	density, exponent := 0.0, 0
	for i := len(potentials) - 1; i > 0; i-- {
		low, high := potentials[i-1], potentials[i]
		var flux float64
		if low >= min(c.neuron.Reset, top.low) { // a silent neuron's panels can end below the reset
			flux = math.Ldexp(1, -exponent)
		}
		masses[i], density = c.integrateSlice(low, high, density, flux)
		exponents[i] = exponent
		if density > 0x1p100 {
			density, exponent = density*0x1p-100, exponent+100
		}
	}
	for i := 1; i < len(masses); i++ {
		masses[i] = masses[i-1] + math.Ldexp(masses[i], exponents[i]-exponent)
	}
	total := slices.Max(masses)
	for i := range masses {
		masses[i] /= total
	}
	return distribution{potentials, masses}
}

// integrateSlice returns the mass between two potentials and the density at the lower one.
func (c *Cell) integrateSlice(low, high, above, flux float64) (mass, below float64) {
	width, drift := high-low, c.drift((low+high)/2)
	if c.diffusion == 0 {
		return width * flux / drift, flux / drift
	}
	x := max(drift*width/c.diffusion, -100)
	first, second := 1-x/2, 0.5-x/6 // the mean of exp(−xt) over 0 < t < 1, and of its integral
	if math.Abs(x) > 1e-5 {
		first = -math.Expm1(-x) / x
		second = (1 - first) / x
	}
	source := flux * width / c.diffusion
	return width * (above*first + source*second), above*(1+math.Expm1(-x)) + source*first
}

// restingPoint returns where a noise-free neuron settles after a reset. If it never does, that is the reset.
func (c *Cell) restingPoint() float64 {
	n := c.neuron
	if c.drift(n.Reset) > 0 && len(c.panels) > 0 {
		return c.panels[len(c.panels)-1].high
	}
	stalls := func(v float64) bool { return c.drift(v) >= 0 || n.Floor != nil && v <= *n.Floor }
	above := n.Reset
	for depth := 1e-6; depth < 10*maxMoment && !stalls(above); depth *= 1.05 {
		if stalls(n.Reset - depth) {
			return bisect(stalls, above, n.Reset-depth)
		}
		above = n.Reset - depth
	}
	return n.Reset
}

// sinks reports whether the potential falls without bound, so that there is no stationary state.
func (c *Cell) sinks() bool {
	if c.diffusion > 0 {
		return math.IsInf(c.low, 0)
	}
	return c.neuron.Floor == nil && c.drift(c.neuron.Reset) < 0 && c.drift(-10*maxMoment) < 0
}
