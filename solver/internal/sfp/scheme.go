package sfp

import "math"

// scheme is the Fokker-Planck operator of one neuron on one grid.
//
// With the speed a = f(V) + mu and the diffusion D, the flux is τJ = a p − D ∂p/∂V. At each inner
// node a weighted mean of three fluxes is tied to the masses q of the two cells that meet there:
//
//	τ (below J[i−1] + at J[i] + above J[i+1]) = left q[i−1] − right q[i]
//
// The weights move from Numerov's, where diffusion dominates, to the mean over the upstream cell,
// where the drift does. They do so with z/√(36 + z²) of the cell's Péclet number z, which stands in
// for the Langevin function of exponential fitting (Scharfetter and Gummel 1969) and needs no
// exponential. left and right then follow from exactness for a linear density. Masses change only
// by differences of fluxes, so the total is kept to rounding.
type scheme struct {
	grid
	tau         float64
	rows        []row // by node; that of the lower bound is unused
	edge        edge
	reinjection reinjection
}

// row holds the constants of an inner node. kernel_amd64.s reads it.
type row struct {
	fBelow, f, fAbove float64
	spread            float64 // (6 / mean width)²
	below, above      fluxWeight
	leftD, leftBelow  float64 // factors of left,
	leftRest          float64
	rightLeft         float64 // and of right
	rightSum          float64
}

// fluxWeight gives a weight as a combination of the norm, the speed and the diffusion.
type fluxWeight struct{ norm, speed, diffusion float64 }

// edge holds the constants of the last cell, at whose upper end the density vanishes.
type edge struct{ f, spread, perWidth float64 }

// reinjection corrects the weight of what is put back at the reset for unequal cells, and for the slope
// of the drift, without which a jump in the density would cost two orders of accuracy.
type reinjection struct{ unequal, slope float64 }

func newScheme(g grid, tau float64, drift func(float64) float64) *scheme {
	n, v := g.size(), g.nodes
	s := &scheme{grid: g, tau: tau, rows: make([]row, n)}
	fBelow, f := drift(v[0]), drift(v[1])
	for i := 1; i < n; i++ {
		h1, h2, fAbove := v[i]-v[i-1], v[i+1]-v[i], drift(v[i+1])
		both := h1 + h2
		s.rows[i] = row{
			fBelow: fBelow, f: f, fAbove: fAbove, spread: 144 / (both * both),
			below: weightOf(h1, h2, 1), above: weightOf(h2, h1, -1),
			leftD: 2 / (h1 * both), leftBelow: (h1 + both) / (h1 * both), leftRest: h2 / (h1 * both),
			rightLeft: h1 / h2, rightSum: 1 / h2,
		}
		if i == g.reset {
			s.reinjection = reinjection{(h2/both - 0.5) * 12 / both, (fAbove - fBelow) * h1 * h1 / (6 * both * both)}
		}
		fBelow, f = f, fAbove
	}
	h := v[n] - v[n-1]
	s.edge = edge{f: drift(v[n] - h/2), spread: 36 / (h * h), perWidth: 1 / h}
	return s
}

// weightOf returns the weight of the neighbour at the distance near, if the other lies at far. sign
// is that of the speed for which this neighbour is upstream.
func weightOf(near, far, sign float64) fluxWeight {
	// The weight that a parabola through the three nodes has under a kernel with these moments.
	weight := func(first, second float64) float64 { return (second - far*first) / (near * (near + far)) }
	diffusive := weight((far-near)/3, (near*near-near*far+far*far)/6)
	upstream, downstream := weight(-near/2, near*near/3), weight(far/2, far*far/3)
	mean := (upstream + downstream) / 2
	return fluxWeight{norm: mean, speed: sign * (upstream - downstream) / 2, diffusion: (diffusive - mean) * 12 / (near + far)}
}

// relation returns the coefficients at an inner node. The three weights add up to the norm.
func (r *row) relation(d drive) (below, at, above, left, right, norm float64) {
	speed := r.f + d.mu
	norm = math.Sqrt(speed*speed + r.spread*(d.diffusion*d.diffusion))
	below = r.below.norm*norm + (r.below.speed*speed + r.below.diffusion*d.diffusion)
	above = r.above.norm*norm + (r.above.speed*speed + r.above.diffusion*d.diffusion)
	at = norm - below - above
	flowBelow, flow, flowAbove := below*(r.fBelow+d.mu), at*speed, above*(r.fAbove+d.mu)
	left = r.leftD*(norm*d.diffusion) + r.leftBelow*flowBelow + r.leftRest*(flow-flowAbove)
	right = r.rightLeft*left - r.rightSum*(flowBelow+flowAbove+flow)
	return below, at, above, left, right, norm
}

// relation returns the coefficients of τ (below J[n−1] + (1 − below) J[n]) = left q[n−1].
func (e *edge) relation(d drive) (below, left float64) {
	speed := e.f + d.mu
	viscous := e.spread * (d.diffusion * d.diffusion)
	norm := math.Sqrt(speed*speed + viscous)
	upwind := speed / norm
	below = (1 + upwind) * (2 + upwind) * (1.0 / 12)
	left = e.perWidth * (speed + 2*e.perWidth*d.diffusion*(norm*(norm-speed)/viscous))
	return below, left
}

// reinjectionWeight returns the weight, in the relation at the reset, of the flux that is put back there.
// The three fluxes are then taken without it.
func (s *scheme) reinjectionWeight(d drive, norm float64) float64 {
	speed := s.rows[s.reset].f + d.mu
	return 0.5*(norm-speed) + s.reinjection.unequal*d.diffusion + s.reinjection.slope*(speed/norm)
}

// stationary returns the scheme's own stationary rate in Hz, and writes the masses of the cells.
func (s *scheme) stationary(d drive, refractory float64, mass []float64) float64 {
	const huge = 1e100
	n := s.size()
	_, left := s.edge.relation(d)
	flux := 1.0
	mass[n-1] = s.tau / left
	total := mass[n-1] + refractory
	for i := n - 1; i > 0; i-- {
		_, _, _, left, right, norm := s.rows[i].relation(d)
		var weight float64
		switch {
		case i > s.reset:
			weight = norm
		case i == s.reset:
			weight = s.reinjectionWeight(d, norm)
		}
		mass[i-1] = (s.tau*flux*weight + right*mass[i]) / left
		total += mass[i-1]
		if math.Abs(mass[i-1]) > huge {
			scale(mass[i-1:n], 1/huge)
			flux, total = flux/huge, total/huge
		}
	}
	scale(mass[:n], 1/total)
	return max(1000*flux/total, 0)
}

func scale(values []float64, factor float64) {
	for i := range values {
		values[i] *= factor
	}
}
