package eta

import (
	"math"

	"github.com/mesosweep/mesosweep/internal/portable"
)

// Each section has four unknowns: Band, Low, and the logarithms of Damping and Freq, which keep it
// stable. Gonum's optimisers are not used, since their last bits depend on the processor.
const (
	perSection  = 4
	maxUnknowns = perSection * maxSections
)

type (
	vector [maxUnknowns]float64
	matrix [maxUnknowns]vector // symmetric; only the lower triangle is kept
)

// objective is the weighted sum of the squared errors in log power, plus penalties for moving away
// from a prior cascade.
type objective struct {
	samples     []sample
	prior       cascade
	polePenalty float64              // on the squared change in the logarithms of Damping and Freq
	gainPenalty [maxSections]float64 // on the squared change in each section's Band and Low
}

// penalties returns how far each unknown of section k is from the prior's, and the weight of that.
func (o *objective) penalties(c *cascade, k int) (offset, weight [perSection]float64) {
	s, prior := &c.sections[k], &o.prior.sections[k]
	return [...]float64{s.Band - prior.Band, s.Low - prior.Low, math.Log(s.Damping / prior.Damping), math.Log(s.Freq / prior.Freq)},
		[...]float64{o.gainPenalty[k], o.gainPenalty[k], o.polePenalty, o.polePenalty}
}

func (o *objective) cost(c *cascade) (sum float64) {
	for _, s := range o.samples {
		residual := math.Log(c.power(s.omega) / s.power)
		sum += s.weight * residual * residual
	}
	for k := range c.used {
		offset, weight := o.penalties(c, k)
		for i, x := range offset {
			sum += weight[i] * x * x
		}
	}
	return sum
}

// powerAndGradient is cascade.power, and also fills in the derivatives of the power's logarithm by the
// unknowns. Each is the real part of 2/H times the derivative of H.
func (c *cascade) powerAndGradient(omega float64, gradient *vector) float64 {
	var band, low, bandGain [maxSections]complex128
	var tail complex128
	for k := c.used - 1; k >= 0; k-- {
		s := &c.sections[k]
		band[k], low[k] = s.responses(omega)
		bandGain[k] = complex(s.Band, 0) - 2*tail // the all-pass to the later sections has a band-pass too
		tail += bandGain[k]*band[k] + complex(s.Low, 0)*low[k]
	}
	power := absSquared(1 + tail)
	factor := complex(2*(1+real(tail))/power, -2*imag(tail)/power) // 2/H, times the all-passes before section k
	for k := range c.used {
		lowGain := complex(c.sections[k].Low, 0)
		output := bandGain[k]*band[k] + lowGain*low[k]
		byBand, byLow := factor*band[k], factor*low[k]
		gradient[perSection*k], gradient[perSection*k+1] = real(byBand), real(byLow)
		gradient[perSection*k+2], gradient[perSection*k+3] = real(byBand*(bandGain[k]-output)), 2*real(byLow*(lowGain-output))
		factor -= 2 * byBand
	}
	return power
}

// normalEquations returns the matrix and the right-hand side of a Gauss-Newton step from c.
func (o *objective) normalEquations(c *cascade) (normal matrix, descent vector) {
	// A step is asked to halve the power at most. Starting from white noise, that keeps the zeros in the
	// left half-plane. Of the filters that share a spectrum, all nodes thus find the minimum-phase one.
	const maxResidual = 0.7
	var gradient vector
	for _, s := range o.samples {
		residual := min(math.Log(c.powerAndGradient(s.omega, &gradient)/s.power), maxResidual)
		for i := range perSection * c.used {
			weighted := s.weight * gradient[i]
			descent[i] -= weighted * residual
			row := normal[i][:i+1]
			for j := range row {
				row[j] += weighted * gradient[j]
			}
		}
	}
	for k := range c.used {
		offset, weight := o.penalties(c, k)
		for i, x := range offset {
			unknown := perSection*k + i
			normal[unknown][unknown] += weight[i]
			descent[unknown] -= weight[i] * x
		}
	}
	return normal, descent
}

// minimise improves c by the method of Levenberg (1944) and Marquardt (1963), until a step lowers the
// cost by less than the share tolerance. The ridge grows after a failed step and shrinks after a good one.
func (o *objective) minimise(c cascade, tolerance float64) cascade {
	const maxTrials, maxRidge, negligible = 120, 1e9, 1e-11
	cost, ridge := o.cost(&c), 1e-3
	normal, descent := o.normalEquations(&c)
	for trials := 0; trials < maxTrials && ridge <= maxRidge; trials++ {
		trial := c.moved(ridgedStep(normal, descent, perSection*c.used, ridge))
		trialCost := o.cost(&trial)
		// A sign change of the gain at zero frequency would leave the minimum-phase solution.
		if trialCost > cost || math.IsNaN(trialCost+cost) || trial.staticGain() <= 0 {
			ridge *= 8
			continue
		}
		if cost-trialCost <= tolerance*trialCost+negligible {
			return trial
		}
		c, cost, ridge = trial, trialCost, ridge/5
		normal, descent = o.normalEquations(&c)
	}
	return c
}

// moved returns the cascade after a step in the unknowns.
func (c cascade) moved(by vector) cascade {
	for k := range c.used {
		s, step := &c.sections[k], by[perSection*k:]
		s.Band += step[0]
		s.Low += step[1]
		s.Damping *= portable.Exp(step[2])
		s.Freq *= portable.Exp(step[3])
	}
	return c
}

// ridgedStep returns x with (a + ridge·I) x = b in the first n unknowns.
func ridgedStep(a matrix, b vector, n int, ridge float64) vector {
	var rows [maxUnknowns][]float64
	for i := range n {
		a[i][i] += ridge
		rows[i] = a[i][:]
	}
	portable.SolveCholesky(rows[:n], b[:n])
	return b
}
