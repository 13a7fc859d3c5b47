package sfp

import (
	"math"
	"slices"
)

// drives returns each population's input, without stimuli, under constant rates.
func (l *layout) drives(rates []float64) []drive {
	drives := make([]drive, len(l.populations))
	for i := range drives {
		drives[i] = l.populations[i].rest
	}
	for _, s := range l.synapses {
		drives[s.to].mu += s.mu * rates[s.from]
		drives[s.to].diffusion += s.diffusion * rates[s.from]
	}
	for i := range drives {
		drives[i].diffusion = max(drives[i].diffusion, l.populations[i].leastDiffusion())
	}
	return drives
}

// stationaryRates returns the fixed point of the discretised network, by Newton's method from that
// of theory. At a fold there may be none nearby, and theory's is returned.
func (l *layout) stationaryRates() []float64 {
	const iterations, converged, nearby = 12, 1e-11, 0.05
	theory := make([]float64, len(l.populations))
	for i := range theory {
		theory[i] = l.populations[i].fixedPoint.Rate
	}
	rates, change := slices.Clone(theory), make([]float64, len(theory))
	var jacobian *factors
	for range iterations {
		drives := l.drives(rates)
		var worst float64
		for i := range rates {
			p := &l.populations[i]
			rate := p.steadyRate(p.scheme, drives[i])
			change[i], worst = rate-rates[i], max(worst, rateError(rates[i], rate))
		}
		if worst < converged {
			break
		}
		if jacobian == nil {
			jacobian = factorise(l.jacobian(drives))
		}
		jacobian.solve(change)
		for i := range rates {
			if rates[i] = max(rates[i]+change[i], 0); !(rateError(rates[i], theory[i]) < nearby) {
				return theory
			}
		}
	}
	return rates
}

// jacobian returns the identity minus the derivative of the stationary rates by the sources' rates.
func (l *layout) jacobian(drives []drive) [][]float64 {
	matrix, slopes := make([][]float64, len(drives)), make([]drive, len(drives))
	for i, d := range drives {
		p := &l.populations[i]
		rate := p.steadyRate(p.scheme, d)
		probe := drive{1e-6 * math.Sqrt(d.diffusion), 1e-6 * d.diffusion}
		slopes[i].mu = (p.steadyRate(p.scheme, drive{d.mu + probe.mu, d.diffusion}) - rate) / probe.mu
		slopes[i].diffusion = (p.steadyRate(p.scheme, drive{d.mu, d.diffusion + probe.diffusion}) - rate) / probe.diffusion
		matrix[i] = make([]float64, len(drives))
		matrix[i][i] = 1
	}
	for _, s := range l.synapses {
		matrix[s.to][s.from] -= slopes[s.to].mu*s.mu + slopes[s.to].diffusion*s.diffusion
	}
	return matrix
}

// factors is an LU decomposition. Gonum's runs through assembly whose bits depend on the processor.
type factors struct {
	rows   [][]float64
	pivots []int
}

func factorise(rows [][]float64) *factors {
	f := &factors{rows, make([]int, len(rows))}
	for k := range rows {
		pivot := k
		for i := k; i < len(rows); i++ {
			if math.Abs(rows[i][k]) > math.Abs(rows[pivot][k]) {
				pivot = i
			}
		}
		f.pivots[k], rows[k], rows[pivot] = pivot, rows[pivot], rows[k]
		for _, row := range rows[k+1:] {
			if row[k] == 0 {
				continue
			}
			row[k] /= rows[k][k]
			for j := k + 1; j < len(row); j++ {
				row[j] -= row[k] * rows[k][j]
			}
		}
	}
	return f
}

// solve overwrites the right-hand side with the solution.
func (f *factors) solve(x []float64) {
	for k, pivot := range f.pivots {
		x[k], x[pivot] = x[pivot], x[k]
		for j, factor := range f.rows[k][:k] {
			x[k] -= factor * x[j]
		}
	}
	for k, row := range slices.Backward(f.rows) {
		for j := k + 1; j < len(x); j++ {
			x[k] -= row[j] * x[j]
		}
		x[k] /= row[k]
	}
}
