package sfp

import (
	"fmt"
	"math"

	"github.com/mesosweep/mesosweep/internal/param"
	"github.com/mesosweep/mesosweep/solver/model"
)

// statistics is what a density records for the diagnostics. Counts are floats, like all saved state.
type statistics struct {
	activity  float64 // sum of ν over the steps since the last check
	sustained float64 // ν, averaged over about sustainTime
	massError float64 // the largest
	lowest    float64 // the largest mass in the lowest cell

	// Sums over the checks after the warm-up.
	checks, rate, mu, muSquared, diffusion float64
	inDeficit                              float64 // checks at which more than deficitTime of the fixed point's diffusion was in deficit
}

const (
	checkInterval = 20   // ms between checks, unless that is too few or too many steps; a check costs about one step
	sustainTime   = 50   // ms; longer than a burst, which may pass the ceiling of the rate
	deficitTime   = 0.05 // of tau; a shorter deficit is lost in the membrane's own smoothing
)

// checkSteps returns the number of steps between two checks. It is odd, so that the checks are
// unlikely to keep time with a stimulus.
func (l *layout) checkSteps() int { return int(min(max(checkInterval/l.step, 8), 1024)) | 1 }

// check restores the densities' totals, updates their statistics and stops a runaway. It follows the
// last check by the given number of steps.
func (r *replica) check(now, steps int) error {
	recording := r.timeAt(now) > 0
	for i := range r.states {
		s := &r.states[i]
		var sustained float64
		for j := range s.densities {
			d := &s.densities[j]
			d.check(now, steps, r.step, recording)
			sustained += d.fixed.Share * d.stats.sustained
		}
		if math.Abs(sustained) > param.MaxRateHz || math.IsNaN(sustained) {
			return r.runaway(s.population, now)
		}
		if r.anchors != nil {
			if err := r.checkCovered(i, float64(steps)*r.step, float64(now)*r.step); err != nil {
				return err
			}
		}
	}
	return nil
}

func (d *density) check(now, steps int, step float64, recording bool) {
	stats := &d.stats
	rate := stats.activity / float64(steps)
	stats.activity = 0
	stats.sustained += min(float64(steps)*step/sustainTime, 1) * (rate - stats.sustained)
	stats.massError = max(stats.massError, d.normalise(now))
	stats.lowest = max(stats.lowest, math.Abs(d.cells[0].mass[d.lane]))
	if !recording {
		return
	}
	stats.checks++
	stats.rate += max(rate, 0)
	if d.diffusionDeficit*step > deficitTime*d.neuron.Tau*d.fixedDrive().diffusion {
		stats.inDeficit++
	}
	stats.mu += d.input.mu
	stats.muSquared += d.input.mu * d.input.mu
	stats.diffusion += d.input.diffusion
}

func (r *replica) runaway(p *population, now int) error {
	cause := model.ErrRunaway
	if r.anchors != nil { // nothing was matched at such rates, so the spiking network need not follow
		cause = model.ErrBeyondMethod
	}
	return fmt.Errorf("%w: population %s passed the ceiling of %d Hz within the first %.4g s of replica %d, warm-up included",
		cause, p.Name, param.MaxRateHz, float64(now)*r.step/1000, r.number)
}
