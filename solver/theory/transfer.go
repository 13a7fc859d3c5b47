package theory

import (
	"math"
	"math/cmplx"
	"slices"

	"github.com/mesosweep/mesosweep/internal/portable"
)

// transfer is what a population does at one complex frequency s.
type transfer struct {
	rho      complex128 // the transform of the interspike-interval density
	lost     complex128 // 1 − rho, were there no refractory period
	survival complex128 // (1 − rho)/(sτ); its zeros are the Fokker-Planck operator's eigenvalues

	toMu, toVariance complex128 // the responses times survival
	feedback         complex128 // the loop gain through adaptation

	// The above have poles on the negative real axis. Times gauge · 2^exponent they have none,
	// provided that the integration went to fullDepth.
	gauge    complex128
	exponent int
}

// How many e-folds u must have fallen, on the way down from the threshold, for the rest to be left out.
const (
	usualDepth = 24
	fullDepth  = 750
)

// maxPanels bounds the time and memory of one evaluation.
const maxPanels = 4096

// descent collects the panels that matter at z, from the threshold down.
type descent struct {
	z               complex128
	size, diffusion float64
	depth           float64 // e-folds still to go
	unresolved      bool
}

// visit appends a panel to the path or, if z is beyond its reach, its halves.
func (d *descent) visit(p *panel, path []*panel) []*panel {
	width := p.high - p.low
	switch {
	case d.depth <= 0 || d.unresolved:
		return path
	case d.size <= p.reach:
		d.depth -= width * real(2*d.z/(complex(p.speed, 0)+discriminant(p.speed, d.diffusion, d.z)))
		return append(path, p)
	case len(path) >= maxPanels || width < 1e-11*(1+math.Abs(p.high)):
		d.unresolved = true
		return path
	}
	halves := p.halves()
	return d.visit(halves[0], d.visit(halves[1], path))
}

// descend returns the panels that the descent visits.
func (c *Cell) descend(d *descent) []*panel {
	path := make([]*panel, 0, 64)
	for _, p := range slices.Backward(c.panels) {
		path = d.visit(p, path)
	}
	return path
}

// discriminant returns √(F² + 4Dz). Where F is constant, u grows at the rate 2z/(F + that).
func discriminant(drift, diffusion float64, z complex128) complex128 {
	return cmplx.Sqrt(complex(drift*drift, 0) + scale(4*diffusion, z))
}

// solution is the state of the integration, scaled by 2^−exponent.
type solution struct {
	u, w, a, b       complex128
	atReset          complex128 // u
	sumW, sumA, sumB complex128 // from the reset on
	exponent         int
}

// transfer evaluates a cell that fires.
func (c *Cell) transfer(s complex128, depth float64) transfer {
	n := c.neuron
	z, dead := scale(n.Tau/1000, s), scale(n.Refractory/1000, s)
	// Left of the imaginary axis, u can rise again further down.
	d := descent{z: z, size: cmplx.Abs(z), diffusion: c.diffusion, depth: depth + max(0, -real(z)*c.transit-real(dead))}
	path := c.descend(&d)
	var y solution
	if d.unresolved {
		y = c.adiabatic(z)
	} else {
		y = c.integrate(path, z, d.size)
	}

	inverse := 1 / y.u
	passage := y.atReset * inverse
	t := transfer{
		rho: passage, survival: y.sumW * inverse, gauge: y.u, exponent: y.exponent,
		toMu: scale(c.rate, y.sumA*inverse), toVariance: scale(c.rate/2, y.sumB*inverse),
	}
	t.lost = z * t.survival
	if n.Refractory > 0 && passage != 0 {
		t.rho *= portable.CExp(-dead)
		t.survival += scale(n.Refractory/n.Tau, passage*meanDecay(dead))
	}
	return t
}

// integrate crosses the panels, which are listed from the threshold down.
func (c *Cell) integrate(path []*panel, z complex128, size float64) solution {
	y := solution{u: 1}
	if path[len(path)-1].low == c.low {
		w, a := c.startValues()
		y.w, y.a = complex(w, 0), complex(a, 0)
	}
	for _, p := range slices.Backward(path) {
		out := p.series().at(scale(1/p.reach, z), size/p.reach, y.u, y.w)
		y.cross(p, c.neuron.Reset, z, &out)
		y.rescale()
	}
	return y
}

// cross moves the solution to a panel's upper end, given the outputs of its series and that u′ = z w.
func (y *solution) cross(p *panel, reset float64, z complex128, out *[outputs]complex128) {
	s := p.series()
	if p.low == reset {
		y.atReset = y.u
	}
	if p.low >= reset {
		y.sumW += out[sumW]
		y.sumA += out[sumA] + scale(s.freeSum, y.a)
		y.sumB += out[sumB] + scale(s.freeSum, y.b)
	}
	y.u += z * out[sumW]
	y.w, y.a, y.b = out[endW], out[endA]+scale(s.freeEnd, y.a), out[endB]+scale(s.freeEnd, y.b)
}

// rescale keeps the solution within the range of a float64.
func (y *solution) rescale() {
	if size := magnitude(y.u) + magnitude(y.w); size > 0x1p16 || size < 0x1p-200 {
		_, exponent := math.Frexp(size)
		k := math.Ldexp(1, -exponent)
		*y = solution{
			scale(k, y.u), scale(k, y.w), scale(k, y.a), scale(k, y.b), scale(k, y.atReset),
			scale(k, y.sumW), scale(k, y.sumA), scale(k, y.sumB), y.exponent + exponent,
		}
	}
}

// adiabatic is the WKB solution. It serves where u turns by more than maxPanels can follow, some
// ten thousand radians, and its relative error is the inverse of that phase.
func (c *Cell) adiabatic(z complex128) solution {
	// local returns w/u, which equals a/w and b/w′, as if the drift were constant.
	local := func(drift float64) complex128 {
		return 2 / (complex(drift, 0) + discriminant(drift, c.diffusion, z))
	}
	var phase complex128
	for _, p := range c.panels {
		if p.low >= c.neuron.Reset {
			for i, drift := range p.drift {
				phase += scale(radau.weights[i]*(p.high-p.low), z*local(drift))
			}
		}
	}
	rho := portable.CExp(-phase)
	top, bottom := local(c.drift(c.neuron.Threshold)), local(c.drift(c.neuron.Reset))
	return solution{u: 1, atReset: rho, sumW: (1 - rho) / z, sumA: (top - rho*bottom) / z, sumB: top*top - rho*bottom*bottom}
}
