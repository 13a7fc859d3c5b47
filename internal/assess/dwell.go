package assess

import (
	"math"

	"github.com/mesosweep/mesosweep/analysis"
	"github.com/mesosweep/mesosweep/internal/sweep"
)

const (
	// A state counts as reached once the smoothed rate has come this close to it, as a share of the
	// gap between the states.
	stateMargin = 0.25
	// The gap must hold this many standard deviations of the noise of the spike count.
	gapDeviations = 8
	// This many stays of a population are listed. The dwell times come from all of them.
	maxListedStays = 10_000
)

// stateTracker times the hops of one population between a low and a high state. Where the network
// has several stable fixed points, the states are the lowest and the highest of them. In a slow
// model without those they are Down and Up states, whose levels are read off the first replica.
//
// A nil tracker does nothing.
type stateTracker struct {
	smoother
	finder    analysis.StayFinder
	low, high float64             // Hz
	levels    *analysis.Histogram // of the smoothed rate; nil if theory gives the levels
	neurons   int

	replica int
	dwell   [2]analysis.Dwell // in the low and the high state
	stays   []sweep.Stay
}

func (p *point) newStateTracker(a *activity) *stateTracker {
	// Over fewer membrane time constants, the ringing of a stable state would pass for a hop.
	const timeConstants = 10
	t := &stateTracker{low: math.Inf(1), neurons: a.neurons}
	for _, states := range p.theory.stable {
		t.low, t.high = min(t.low, states[a.population].Rate), max(t.high, states[a.population].Rate)
	}
	window := p.populations[a.population].Neuron.Tau // ms; an Up state can be as short as a few of these
	switch {
	case p.stimulated:
		return nil
	case t.high > t.low:
		window = max(timeConstants*window, 1000*t.quietWindow())
	case p.isSlow():
		t.levels = analysis.NewHistogram(0)
	default:
		return nil
	}
	t.factor = int(min(math.Ceil(window/p.recipe.Run.Bin), math.MaxInt32))
	t.finder = analysis.StayFinder{Bin: float64(t.factor) * p.recipe.Run.Bin / 1000, Found: t.addStay}
	return t
}

// quietWindow returns the seconds over which the rate must be averaged to tell the states apart.
func (t *stateTracker) quietWindow() float64 {
	ratio := gapDeviations / (t.high - t.low)
	return t.high / float64(t.neurons) * ratio * ratio
}

// findLevels takes in the first replica, before any call of write.
func (t *stateTracker) findLevels(rates []float32) {
	if t != nil && t.levels != nil {
		t.smoother.write(rates, func(mean float32) { t.levels.Add([]float32{mean}) })
	}
}

// chooseThresholds reports whether there are two states to tell apart.
func (t *stateTracker) chooseThresholds() bool {
	const (
		// Two levels explain 0.64 of the variance of a normal distribution, 0.65 of an exponential
		// one, and 0.81 of a sine's.
		minExplained = 0.72
		// A Down state is nearly silent. A rate that is merely modulated has no states.
		minRatio = 4
	)
	if t == nil {
		return false
	}
	if t.levels != nil {
		var explained float64
		t.low, t.high, explained = twoLevels(t.levels)
		if explained < minExplained || t.high < minRatio*t.low || t.quietWindow() > t.finder.Bin {
			return false
		}
	}
	margin := stateMargin * (t.high - t.low)
	t.finder.Low, t.finder.High, t.smoother = t.low+margin, t.high-margin, smoother{factor: t.factor}
	return true
}

// twoLevels splits a distribution where the means of its two parts explain the largest share of its
// variance (Otsu 1979), and returns those means and that share.
func twoLevels(h *analysis.Histogram) (low, high, explained float64) {
	start, width, density := h.Density()
	rate := func(class int) float64 { return start + (float64(class)+0.5)*width }
	var mean, meanSquare float64
	for class, d := range density {
		mean += d * width * rate(class)
		meanSquare += d * width * rate(class) * rate(class)
	}
	var share, sum float64 // of the lower part
	for class := range len(density) - 1 {
		share += density[class] * width
		sum += density[class] * width * rate(class)
		lower, upper := sum/share, (mean-sum)/(1-share)
		if between := share * (1 - share) * (upper - lower) * (upper - lower) / (meanSquare - mean*mean); between > explained {
			low, high, explained = lower, upper, between
		}
	}
	return low, high, explained
}

func (t *stateTracker) write(rates []float32) {
	if t != nil {
		t.smoother.write(rates, t.finder.Add)
	}
}

func (t *stateTracker) endReplica() {
	if t != nil {
		t.finder.End()
		t.smoother = smoother{factor: t.factor}
		t.replica++
	}
}

func (t *stateTracker) addStay(s analysis.Stay) {
	if s.Upper {
		t.dwell[1].Add(s)
	} else {
		t.dwell[0].Add(s)
	}
	if len(t.stays) < maxListedStays {
		t.stays = append(t.stays, sweep.Stay{Replica: t.replica, High: s.Upper, Start: s.Start, Duration: s.Length, CutStart: s.CutStart, CutEnd: s.CutEnd})
	}
}

func (t *stateTracker) hops() int {
	if t == nil {
		return 0
	}
	return t.dwell[0].Exits + t.dwell[1].Exits
}

// visitedBoth also holds if one replica stayed in one state and another in the other.
func (t *stateTracker) visitedBoth() bool {
	return t != nil && t.dwell[0].Time > 0 && t.dwell[1].Time > 0
}

// summaries returns the dwell times in the low and the high state. A state that was not visited has none.
func (t *stateTracker) summaries() (dwells [2]*sweep.Dwell) {
	if t == nil {
		return dwells
	}
	for i, d := range t.dwell {
		if d.Time == 0 {
			continue
		}
		mean, low, high := d.Mean()
		dwells[i] = &sweep.Dwell{Stays: d.Exits, Time: d.Time, Low: known(low), High: known(high), Rate: []float64{t.low, t.high}[i]}
		if d.Exits > 0 {
			dwells[i].Mean = mean
		}
	}
	return dwells
}

// fewHops reports whether two sources hop between states, but too rarely to average over them. The
// scatter within a run then understates that between runs.
func fewHops(a, b *activity) bool {
	const enough = 20
	return (a.states.visitedBoth() || b.states.visitedBoth()) && max(a.states.hops(), b.states.hops()) < enough
}
