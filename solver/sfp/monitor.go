package sfp

import (
	"math"

	"github.com/mesosweep/mesosweep/internal/param"
)

// statistics is what a density records for the diagnostics. Counts are floats, like all saved state.
type statistics struct {
	activity  vector // sum of ν over the steps since the last check
	sustained vector // ν, averaged over about sustainTime
	massError vector // the largest
	lowest    vector // the largest mass in the lowest cell

	// Sums over the checks after the warm-up.
	checks, rate, mu, muSquared, diffusion vector
	inDeficit                              vector // checks at which more than deficitTime of the fixed point's diffusion was in deficit
}

const (
	checkInterval = 20   // ms between checks, unless that is too few or too many steps; a check costs about one step
	sustainTime   = 50   // ms; longer than a burst, which may pass the ceiling of the rate
	deficitTime   = 0.05 // of tau; a shorter deficit is lost in the membrane's own smoothing
)

// checkSteps returns the number of steps between two checks. It is odd, so that the checks are
// unlikely to keep time with a stimulus.
func (l *layout) checkSteps() int { return int(min(max(checkInterval/l.step, 8), 1024)) | 1 }

// check restores the densities' totals, updates their statistics and stops a runaway.
func (b *block) check(now, steps int) error {
	memory := min(float64(steps)*b.step/sustainTime, 1)
	recording := b.timeAt(now) > 0
	for i := range b.densities {
		d := &b.densities[i]
		stats := &d.stats
		for lane := range b.replicas {
			rate := stats.activity[lane] / float64(steps)
			stats.activity[lane] = 0
			if stats.sustained[lane] += memory * (rate - stats.sustained[lane]); !(math.Abs(stats.sustained[lane]) <= param.MaxRateHz) {
				return b.runaway(d, lane, now)
			}
			stats.massError[lane] = max(stats.massError[lane], d.normalise(lane, now))
			stats.lowest[lane] = max(stats.lowest[lane], math.Abs(d.cells[0].mass[lane]))
			if recording {
				stats.checks[lane]++
				stats.rate[lane] += max(rate, 0)
				if d.diffusionDeficit[lane]*b.step > deficitTime*d.Neuron.Tau*d.profile.inputs.fixed.diffusion {
					stats.inDeficit[lane]++
				}
				stats.mu[lane] += d.mu[lane]
				stats.muSquared[lane] += d.mu[lane] * d.mu[lane]
				stats.diffusion[lane] += d.diffusion[lane]
			}
		}
	}
	return nil
}
