package sfp

import (
	"math"
	"slices"
)

// drives returns each population's input, without stimuli, under constant rates.
func (l *layout) drives(rates []float64) []drive {
	drives := make([]drive, len(l.populations))
	for i := range drives {
		drives[i] = l.populations[i].external
	}
	for _, s := range l.links {
		drives[s.To].mu += s.Mu * rates[s.From]
		drives[s.To].diffusion += s.Variance / 2 * rates[s.From]
	}
	for i := range drives {
		drives[i].diffusion = max(drives[i].diffusion, l.populations[i].minDiffusion())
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
			rate := p.stationaryRate(p.scheme, drives[i])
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
		rate := p.stationaryRate(p.scheme, d)
		probe := drive{1e-6 * math.Sqrt(d.diffusion), 1e-6 * d.diffusion}
		slopes[i].mu = (p.stationaryRate(p.scheme, drive{d.mu + probe.mu, d.diffusion}) - rate) / probe.mu
		slopes[i].diffusion = (p.stationaryRate(p.scheme, drive{d.mu, d.diffusion + probe.diffusion}) - rate) / probe.diffusion
		matrix[i] = make([]float64, len(drives))
		matrix[i][i] = 1
	}
	for _, s := range l.links {
		matrix[s.To][s.From] -= slopes[s.To].mu*s.Mu + slopes[s.To].diffusion*(s.Variance/2)
	}
	return matrix
}
