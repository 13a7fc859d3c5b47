package theory

import "math"

// lowerBound returns a potential below which the stationary density is negligible, and whether
// neurons are reflected there. If nothing stops them from sinking for ever, it is −Inf.
func (c *Cell) lowerBound() (low float64, reflecting bool) {
	const (
		tail           = 45        // e-folds of density
		far, unbounded = 1e7, 1e40 // mV
	)
	n := c.neuron
	if c.diffusion == 0 {
		return n.Reset, false
	}
	floor := math.Inf(-1)
	if n.Floor != nil {
		floor = *n.Floor
	}
	var level, peak float64 // D times the logarithm of the density
	v, drift, dense := n.Reset, c.drift(n.Reset), true
	for depth := 1e-7 * (n.Threshold - n.Reset + math.Abs(n.Reset)); (depth < far || dense && depth < unbounded) && v > floor; depth *= 1.2 {
		next := max(n.Reset-depth, floor)
		nextDrift := c.drift(next)
		level -= (v - next) * (drift + 4*c.drift((v+next)/2) + nextDrift) / 6
		v, drift, peak = next, nextDrift, max(peak, level)
		if dense {
			low = v
		}
		// The scan goes on, since a deeper well may lie behind a barrier.
		dense = peak-level < tail*c.diffusion || drift <= 0 && peak == level
	}
	if dense {
		low = floor
	}
	return low, low == floor
}

// rateUnderflows reports whether a barrier above the reset is so high that the rate surely underflows. That
// is the costliest case for solveStationary, and searches for fixed points meet it often.
func (c *Cell) rateUnderflows() bool {
	const steps, hopeless = 16, 1000 // e-folds; the smallest float64 is exp(−745)
	width := (c.neuron.Threshold - c.neuron.Reset) / steps
	var height float64
	for k, before := 1.0, c.drift(c.neuron.Reset); k <= steps && height <= hopeless*c.diffusion; k++ {
		drift := c.drift(c.neuron.Reset + k*width)
		height, before = max(0, height-width*max(before, drift)), drift
	}
	return height > hopeless*c.diffusion
}

// moments is the solution at z = 0 on its way up. The variance of the passage time is the integral
// of c, where D c′ + F c = 2 D w². All are scaled together (c twice), so that u falls below 1.
type moments struct {
	u, w, a, b, c          float64
	sumW, sumA, sumB, sumC float64 // from the reset on
}

// startValues returns w and a at the lower bound, where u = 1 and b = 0.
func (c *Cell) startValues() (w, a float64) {
	if c.reflecting {
		return 0, 0
	}
	w = 1 / c.drift(c.low)
	return w, w * w
}

// solveStationary lays out the panels from the lower bound to the threshold, each as wide as accuracy allows,
// and integrates over them. It gives up if the neuron never fires.
func (c *Cell) solveStationary() (m moments, fires bool) {
	n := c.neuron
	if math.IsInf(c.low, 0) || !c.reflecting && c.drift(c.low) <= 0 {
		return m, false
	}
	m.u = 1
	m.w, m.a = c.startValues()
	m.c = 2 * c.diffusion * m.w * m.a
	width := (n.Threshold - c.low) / 4
	// At z ≠ 0 the start values leave a layer, which one wide panel would damp too little. Under a
	// constant drift there is no such layer at z = 0 to narrow the panels.
	widestInTail := math.Inf(1)
	if math.Abs(c.drift(c.low)-c.drift(n.Reset)) < 1e-3*c.drift(n.Reset) {
		widestInTail = (n.Reset - c.low) / 3
	}
	for v := c.low; v < n.Threshold; {
		end := n.Threshold
		if v < n.Reset {
			end, width = n.Reset, min(width, widestInTail)
		}
		if end-v > 1.05*width {
			end = v + min(width, (end-v)/2)
		}
		p := c.newPanel(v, end)
		next, excess := c.crossPanel(m, p)
		narrowest := end-v < 1e-14*max(math.Abs(v), 1e-3*(n.Threshold-n.Reset))
		// The error goes as a high power of the width; the eighth root is safe and portable.
		factor := min(max(0.85/math.Sqrt(math.Sqrt(math.Sqrt(excess))), 0.25), 3)
		switch {
		case excess <= 1:
			width = max(factor*(end-v), min(factor, 1)*width)
		case !narrowest:
			width = factor * (end - v)
			continue
		case math.IsInf(excess, 0) || c.diffusion == 0:
			return m, false // the drift stalls
		}
		c.panels = append(c.panels, p)
		m, v = next.rescaled(), end
		if m.u == 0 {
			return m, false // the rate is below the smallest float64
		}
	}
	return m, true
}

// crossPanel crosses one panel. excess is the estimated error over the allowed one.
func (c *Cell) crossPanel(m moments, p *panel) (next moments, excess float64) {
	const (
		tolerance = 2e-8 // of the polynomial; its end value and integral are far better
		maxGrowth = 10   // e-folds; the rule would damp a faster growth unnoticed
	)
	n, width := c.neuron, p.high-p.low
	slowest := math.Inf(1)
	for _, drift := range p.drift {
		if -drift*width >= maxGrowth*c.diffusion {
			return m, math.Inf(1)
		}
		slowest = min(slowest, math.Abs(drift))
	}
	r := p.newRelaxation()
	source := uniform(m.u)
	w := r.solve(m.w, &source)
	a := r.solve(m.a, &w)

	// Rounding in F sets a limit, and what adds next to nothing to the integrals may be rough.
	rounding := 1e-14 * (math.Abs(c.mu) + math.Abs(p.high)) / max(slowest, math.Sqrt(c.diffusion))
	share := 1e-6 / (n.Threshold - n.Reset)
	excess = max(w.roughness()/(w.largest()+share*m.sumW), a.roughness()/(a.largest()+share*m.sumA)) / (tolerance + min(rounding, 1e-3))
	if math.IsNaN(excess) {
		return m, math.Inf(1)
	}

	for i, x := range w {
		source[i] = (x - m.w) / width
	}
	source = radau.derive.apply(&source)
	b := r.solve(m.b, &source)
	for i, x := range w {
		source[i] = 2 * c.diffusion * x * x
	}
	spread := r.solve(m.c, &source)
	m.w, m.a, m.b, m.c = w[stages-1], a[stages-1], b[stages-1], spread[stages-1]
	if p.low >= n.Reset {
		m.sumW += width * w.dot(&radau.weights)
		m.sumA += width * a.dot(&radau.weights)
		m.sumB += width * b.dot(&radau.weights)
		m.sumC += width * spread.dot(&radau.weights)
	}
	return m, excess
}

func (m moments) rescaled() moments {
	if m.w < 0x1p16 {
		return m
	}
	_, exponent := math.Frexp(m.w)
	k := math.Ldexp(1, -exponent)
	return moments{k * m.u, k * m.w, k * m.a, k * m.b, k * k * m.c, k * m.sumW, k * m.sumA, k * m.sumB, k * k * m.sumC}
}
