package eta

import (
	"math"

	"github.com/mesosweep/mesosweep/internal/portable"
)

// Each stage has four unknowns: band, low, and the logarithms of damping and freq.
const (
	perSection  = 4
	maxUnknowns = perSection * maxSections
)

type (
	vector [maxUnknowns]float64
	matrix [maxUnknowns]vector // symmetric; only the lower triangle is kept
)

// objective is the weighted square of the error in log power, plus two penalties.
type objective struct {
	samples []sample
	prior   cascade
	tether  float64              // on the squared log distance of the poles from the prior's
	thrift  [maxSections]float64 // on the squared distance of each stage's output from the prior's
}

// penalties returns, for stage k, each unknown's distance from where it is drawn to, and its weight.
func (o *objective) penalties(c *cascade, k int) (offset, weight [perSection]float64) {
	s, prior := &c.stages[k], &o.prior.stages[k]
	return [...]float64{s.band - prior.band, s.low - prior.low, math.Log(s.damping / prior.damping), math.Log(s.freq / prior.freq)},
		[...]float64{o.thrift[k], o.thrift[k], o.tether, o.tether}
}

func (o *objective) cost(c *cascade) (sum float64) {
	for _, s := range o.samples {
		miss := math.Log(c.power(s.omega) / s.power)
		sum += s.weight * miss * miss
	}
	for k := range c.used {
		offset, weight := o.penalties(c, k)
		for i, x := range offset {
			sum += weight[i] * x * x
		}
	}
	return sum
}

// slopes returns the power at omega, and fills in the derivatives of its logarithm.
func (c *cascade) slopes(omega float64, out *vector) (power float64) {
	var band, low, drive [maxSections]complex128
	var tail complex128
	for k := c.used - 1; k >= 0; k-- {
		s := &c.stages[k]
		band[k], low[k] = s.modes(omega)
		drive[k] = complex(s.band, 0) - 2*tail
		tail += drive[k]*band[k] + complex(s.low, 0)*low[k]
	}
	power = norm(1 + tail)
	lead := complex(2*(1+real(tail))/power, -2*imag(tail)/power) // 2/H, times the all-passes so far
	for k := range c.used {
		gain := complex(c.stages[k].low, 0)
		own := drive[k]*band[k] + gain*low[k]
		viaBand, viaLow := lead*band[k], lead*low[k]
		out[perSection*k], out[perSection*k+1] = real(viaBand), real(viaLow)
		out[perSection*k+2], out[perSection*k+3] = real(viaBand*(drive[k]-own)), 2*real(viaLow*(gain-own))
		lead -= 2 * viaBand
	}
	return power
}

// linearise returns the normal equations of a Gauss-Newton step from c.
func (o *objective) linearise(c *cascade) (normal matrix, descent vector) {
	// Cutting the power in small steps, from white down, keeps the zeros in the left half-plane. Of
	// the filters with one spectrum that is the only one which all nodes can agree on.
	const boldestCut = 0.7
	var slope vector
	for _, s := range o.samples {
		miss := min(math.Log(c.slopes(s.omega, &slope)/s.power), boldestCut)
		for i := range perSection * c.used {
			weighted := s.weight * slope[i]
			descent[i] -= weighted * miss
			row := normal[i][:i+1]
			for j := range row {
				row[j] += weighted * slope[j]
			}
		}
	}
	for k := range c.used {
		offset, weight := o.penalties(c, k)
		for i, x := range offset {
			at := perSection*k + i
			normal[at][at] += weight[i]
			descent[at] -= weight[i] * x
		}
	}
	return normal, descent
}

// minimise improves c by the Levenberg-Marquardt method, until a step gains less than the given share.
func (o *objective) minimise(c cascade, share float64) cascade {
	const maxTrials, negligible = 120, 1e-11
	cost, brake := o.cost(&c), 1e-3
	normal, descent := o.linearise(&c)
	for range maxTrials {
		trial := c.moved(solve(normal, descent, perSection*c.used, brake))
		trialCost := o.cost(&trial)
		// A sign change of the gain at zero frequency would leave the minimum-phase solution.
		if !(trialCost <= cost) || trial.staticGain() <= 0 {
			if brake *= 8; brake > 1e9 {
				break
			}
			continue
		}
		gain := cost - trialCost
		c, cost = trial, trialCost
		if gain <= share*cost+negligible {
			break
		}
		brake /= 5
		normal, descent = o.linearise(&c)
	}
	return c
}

func (c *cascade) staticGain() float64 {
	gain := 1.0
	for k := range c.used {
		gain += c.stages[k].low
	}
	return gain
}

func (c cascade) moved(by vector) cascade {
	for k := range c.used {
		s, step := &c.stages[k], by[perSection*k:]
		s.band += step[0]
		s.low += step[1]
		s.damping *= portable.Exp(step[2])
		s.freq *= portable.Exp(step[3])
	}
	return c
}

// solve returns x with (a + ridge·I) x = b in the first n unknowns, by Cholesky's method.
func solve(a matrix, b vector, n int, ridge float64) vector {
	for i := range n {
		row := &a[i]
		row[i] += ridge
		for j := 0; j <= i; j++ {
			sum, other := row[j], &a[j]
			for k := range j {
				sum -= row[k] * other[k]
			}
			if j < i {
				row[j] = sum / other[j]
				b[i] -= row[j] * b[j]
			} else {
				row[i] = math.Sqrt(sum)
				b[i] /= row[i]
			}
		}
	}
	for i := n - 1; i >= 0; i-- {
		for j := i + 1; j < n; j++ {
			b[i] -= a[j][i] * b[j]
		}
		b[i] /= a[i][i]
	}
	return b
}
