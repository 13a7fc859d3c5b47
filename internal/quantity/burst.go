package quantity

import (
	"fmt"
	"math"
	"strings"

	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/solver/model"
)

// burst is a moment at which a recording has far more spikes than the model ever gives, as an artefact
// makes. Spectra can miss it, since their window hides the ends of a run, and it inflates every
// standard error, so that no difference seems real.
var burst = Quantity{Estimator: newBurstEstimator}

// The rate is watched in windows of 1, 8, 64 and 512 bins.
const windowLengths, windowGrowth = 4, 8

type burstEstimator struct {
	baseEstimator
	Trace
	replica int
	windows [windowLengths]window
}

// window follows the mean rate over one length, and keeps its highest value.
type window struct {
	smoother       smoother
	done           int // in this replica
	highest        float64
	sum, count     float64 // of all its values
	replica, index int     // of the highest
}

// meanOfRest returns the mean of all values but the highest.
func (w window) meanOfRest() float64 { return (w.sum - w.highest) / max(w.count-1, 1) }

// highestAtMean returns what the highest value would be, if all were scaled to the given mean.
func (w window) highestAtMean(mean float64) float64 {
	if w.meanOfRest() <= 0 {
		return max(w.highest, mean)
	}
	return w.highest * mean / w.meanOfRest()
}

func newBurstEstimator(t Trace) Estimator {
	if t.Source != model.SFP && t.Source != sweep.Recording {
		return nil
	}
	return &burstEstimator{Trace: t}
}

func (e *burstEstimator) Begin(r Replica) {
	e.replica = r.Index
	for i, bins := 0, 1; i < windowLengths; i, bins = i+1, bins*windowGrowth {
		e.windows[i].smoother, e.windows[i].done = smoother{factor: bins}, 0
	}
}

func (e *burstEstimator) Write(piece model.Trace) {
	for i := range e.windows {
		w := &e.windows[i]
		w.smoother.write(e.rates(piece), func(mean float32) {
			if float64(mean) > w.highest {
				w.highest, w.replica, w.index = float64(mean), e.replica, w.done
			}
			w.done, w.sum, w.count = w.done+1, w.sum+float64(mean), w.count+1
		})
	}
}

// Judge allows the recording twice the model's highest rate, and on top of that a count of spikes
// which a Poisson process at that rate exceeds less than once in 10¹¹ windows.
func (e *burstEstimator) Judge(check Estimator, c *sweep.Comparison) {
	const factor, deviations, fewSpikes = 2, 6, 10
	recording, excess := check.(*burstEstimator), 0.0
	for i, w := range recording.windows {
		own, length := e.windows[i], float64(w.smoother.factor)*e.Recipe.Run.Bin
		perHz := float64(recording.Neurons) * length / 1000
		spikes, expected := w.highest*perHz, own.highest*perHz
		// A rate that is too high throughout is no burst, so the model is first raised to the rest of the recording.
		usual := factor * perHz * own.highestAtMean(max(own.meanOfRest(), w.meanOfRest()))
		allowed := usual + deviations*math.Sqrt(usual) + fewSpikes
		if min(own.count, w.count) > 1 && spikes-allowed > excess {
			excess = spikes - allowed
			c.Burst = &sweep.Burst{Trial: w.replica, Start: float64(w.index) * length, Length: length, Spikes: spikes, Expected: expected}
		}
	}
	if c.Burst == nil {
		return
	}
	if c.Verdict != sweep.Differ {
		c.Verdict, c.Reason = sweep.Inconclusive, ""
	}
	c.Reason = strings.TrimSpace(c.Reason + " The recording has " + DescribeBurst(*c.Burst, recording.Replicas) + ".")
}

// DescribeBurst returns a phrase that begins with "a burst".
func DescribeBurst(b sweep.Burst, trials int) string {
	start := "its start"
	if trials > 1 {
		start = fmt.Sprintf("the start of trial %d", b.Trial+1)
	}
	return fmt.Sprintf("a burst of %.0f spikes within %.4g ms, %.7g s after %s, where the model gives at most about %.0f", b.Spikes, b.Length, b.Start/1000, start, math.Ceil(b.Expected))
}
