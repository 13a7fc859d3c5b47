package cli

import (
	"slices"
	"time"
)

// timeLeft follows the share of some work that is done, and says how long the rest will take.
type timeLeft struct {
	samples []sample // the first is the last time that the work stood where it began
}

type sample struct {
	at    time.Time
	share float64
}

func (t *timeLeft) add(now time.Time, share float64) {
	if len(t.samples) == 0 || share <= t.samples[0].share {
		t.samples = append(t.samples[:0], sample{now, share})
		return
	}
	// Samples thin out, so that a week has a few hundred.
	if last := t.samples[len(t.samples)-1]; share > last.share && now.Sub(last.at) > now.Sub(t.samples[0].at)/32 {
		t.samples = append(t.samples, sample{now, share})
	}
}

// seconds goes by the speed in the latter half of the time so far. A stage that was priced too high, or found its work
// stored, would otherwise make all the rest seem quick.
func (t *timeLeft) seconds(now time.Time, share float64) (left float64, known bool) {
	if len(t.samples) < 3 || share >= 1 || now.Sub(t.samples[0].at) < time.Second {
		return 0, false
	}
	halfway := now.Add(-now.Sub(t.samples[0].at) / 2)
	for _, from := range slices.Backward(t.samples) {
		if from.share < share && !from.at.After(halfway) {
			return now.Sub(from.at).Seconds() * (1 - share) / (share - from.share), true
		}
	}
	return 0, false
}
