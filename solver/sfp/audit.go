package sfp

import (
	"math"

	"github.com/mesosweep/mesosweep/internal/param"
)

// logbook is what a density notes for the diagnostics. Counts are floats, like all saved state.
type logbook struct {
	activity  vector // sum of ν over the steps since the last audit
	sustained vector // ν, averaged over about sustainTime
	massError vector // the largest
	lowest    vector // the largest mass in the lowest cell

	// Sums over the audits after the warm-up.
	audits, rate, mu, muSquared, diffusion vector
	indebted                               vector // audits at which more than debtTime of the fixed point's diffusion was owed
}

const (
	auditTime   = 20   // ms between audits, unless that is too few or too many steps
	sustainTime = 50   // ms
	debtTime    = 0.05 // of tau
)

// auditSteps returns the number of steps between two audits. It is odd, so that the audits are
// unlikely to keep time with a stimulus.
func (l *layout) auditSteps() int { return int(min(max(auditTime/l.step, 8), 1024)) | 1 }

// audit restores the densities' totals, notes their health and stops a runaway.
func (b *block) audit(now, steps int) error {
	memory := min(float64(steps)*b.step/sustainTime, 1)
	recording := b.timeAt(now) > 0
	for i := range b.densities {
		d := &b.densities[i]
		log := &d.log
		for lane := range b.replicas {
			rate := log.activity[lane] / float64(steps)
			log.activity[lane] = 0
			if log.sustained[lane] += memory * (rate - log.sustained[lane]); !(math.Abs(log.sustained[lane]) <= param.MaxRateHz) {
				return b.runaway(d, lane, now)
			}
			log.massError[lane] = max(log.massError[lane], d.normalise(lane, now))
			log.lowest[lane] = max(log.lowest[lane], math.Abs(d.cells[0].mass[lane]))
			if recording {
				log.audits[lane]++
				log.rate[lane] += max(rate, 0)
				if d.owed[lane]*b.step > debtTime*d.Neuron.Tau*d.survey.reach.fixed.diffusion {
					log.indebted[lane]++
				}
				log.mu[lane] += d.mu[lane]
				log.muSquared[lane] += d.mu[lane] * d.mu[lane]
				log.diffusion[lane] += d.diffusion[lane]
			}
		}
	}
	return nil
}
