package sfp

import (
	"math"
	"slices"

	"github.com/mesosweep/mesosweep/internal/portable"
)

// drives returns each population's input, without stimuli, under constant rates.
func (l *layout) drives(rates []float64) []drive {
	drives, channels := make([]drive, len(l.populations)), l.steadyChannels(rates)
	for i := range drives {
		p := &l.populations[i]
		drives[i] = p.groups[0].addCouplings(p.external, channels)
		drives[i].diffusion = max(drives[i].diffusion, p.groups[0].minDiffusion)
	}
	return drives
}

// stationaryRates returns the fixed point of the discretised network, by Newton's method from that
// of theory. At a fold there may be none nearby, and theory's is returned. So it is where more
// than the links' currents make up the input, and among many populations: the two differ by about rateTolerance.
func (l *layout) stationaryRates() []float64 {
	const iterations, converged, nearby = 12, 1e-11, 0.05
	theory := make([]float64, len(l.populations))
	for i := range theory {
		theory[i] = l.populations[i].rate
	}
	if !l.populations[0].groups[0].plain || l.anchors != nil || len(theory) > maxPlainPopulations {
		return theory
	}
	rates, change := slices.Clone(theory), make([]float64, len(theory))
	var jacobian *portable.LU
	for range iterations {
		drives := l.drives(rates)
		var worst float64
		for i := range rates {
			g := &l.populations[i].groups[0]
			rate := g.stationaryRate(g.scheme, drives[i])
			change[i], worst = rate-rates[i], max(worst, rateError(rates[i], rate))
		}
		if worst < converged {
			break
		}
		if jacobian == nil {
			jacobian = portable.Factorise(l.jacobian(drives))
		}
		jacobian.Solve(change)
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
		g := &l.populations[i].groups[0]
		rate := g.stationaryRate(g.scheme, d)
		probe := drive{1e-6 * math.Sqrt(d.diffusion), 1e-6 * d.diffusion}
		slopes[i].mu = (g.stationaryRate(g.scheme, drive{d.mu + probe.mu, d.diffusion}) - rate) / probe.mu
		slopes[i].diffusion = (g.stationaryRate(g.scheme, drive{d.mu, d.diffusion + probe.diffusion}) - rate) / probe.diffusion
		matrix[i] = make([]float64, len(drives))
		matrix[i][i] = 1
	}
	for _, s := range l.links {
		matrix[s.To][s.From] -= slopes[s.To].mu*s.Mu + slopes[s.To].diffusion*(s.Variance/2)
	}
	return matrix
}
