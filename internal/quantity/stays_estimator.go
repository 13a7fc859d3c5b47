package quantity

import (
	"math"
	"slices"

	"github.com/mesosweep/mesosweep/analysis"
	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/solver/model"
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

// stayEstimator times the hops of one population between a low and a high state. Where the network
// has several stable fixed points, the states are the lowest and the highest of them. In a slow
// model without those they are Down and Up states, whose levels are read off the first replica.
type stayEstimator struct {
	baseEstimator
	Trace
	smoother  smoother
	finder    analysis.StayFinder
	low, high float64             // Hz
	levels    *analysis.Histogram // of the smoothed rate; nil if theory gives the levels
	twoStates bool

	replica int
	dwell   [2]analysis.Dwell // in the low and the high state
	stays   []sweep.Stay
}

func newStayEstimator(t Trace) Estimator {
	// Over fewer membrane time constants, the ringing of a stable state would pass for a hop.
	const timeConstants = 10
	e := &stayEstimator{Trace: t}
	if len(t.StableRates) > 0 {
		e.low, e.high = slices.Min(t.StableRates), slices.Max(t.StableRates)
	}
	window := t.Recipe.Network.Populations[t.Index].Neuron.Tau // ms; an Up state can be as short as a few of these
	switch {
	case t.Stimulated:
		return nil
	case e.high > e.low:
		window = max(timeConstants*window, 1000*e.quietWindow())
	case t.Slow:
		e.levels = analysis.NewHistogram(0)
	default:
		return nil
	}
	e.smoother.factor = int(min(math.Ceil(window/t.Recipe.Run.Bin), math.MaxInt32))
	e.finder = analysis.StayFinder{Bin: float64(e.smoother.factor) * t.Recipe.Run.Bin / 1000, Found: e.addStay}
	return e
}

// quietWindow returns the seconds over which the rate must be averaged to tell the states apart.
func (e *stayEstimator) quietWindow() float64 {
	ratio := gapDeviations / (e.high - e.low)
	return e.high / float64(e.Neurons) * ratio * ratio
}

func (e *stayEstimator) Survey(piece model.Trace) {
	if e.levels != nil {
		e.smoother.write(e.rates(piece), func(mean float32) { e.levels.Add([]float32{mean}) })
	}
}

func (e *stayEstimator) Begin(r Replica) {
	e.replica, e.smoother = r.Index, smoother{factor: e.smoother.factor}
	if r.Index == 0 {
		e.twoStates = e.levels == nil || e.findLevels()
		margin := stateMargin * (e.high - e.low)
		e.finder.Low, e.finder.High = e.low+margin, e.high-margin
	}
}

// findLevels reports whether the first replica has a Down and an Up state to tell apart.
func (e *stayEstimator) findLevels() (found bool) {
	e.low, e.high, found = distinctLevels(e.levels)
	return found && e.quietWindow() <= e.finder.Bin
}

// distinctLevels returns twoLevels, and whether they are those of two states.
func distinctLevels(h *analysis.Histogram) (low, high float64, distinct bool) {
	const (
		// Two levels explain 0.64 of the variance of a normal distribution, 0.65 of an exponential
		// one, and 0.81 of a sine's.
		minExplained = 0.72
		// A Down state is nearly silent. A rate that is merely modulated has no states.
		minRatio = 4
	)
	low, high, explained := twoLevels(h)
	return low, high, explained >= minExplained && high >= minRatio*low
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

func (e *stayEstimator) Write(piece model.Trace) {
	if e.twoStates {
		e.smoother.write(e.rates(piece), e.finder.Add)
	}
}

func (e *stayEstimator) End() { e.finder.End() }

func (e *stayEstimator) addStay(s analysis.Stay) {
	if s.Upper {
		e.dwell[1].Add(s)
	} else {
		e.dwell[0].Add(s)
	}
	if len(e.stays) < maxListedStays {
		e.stays = append(e.stays, sweep.Stay{Replica: e.replica, High: s.Upper, Start: s.Start, Duration: s.Length, CutStart: s.CutStart, CutEnd: s.CutEnd})
	}
}

func (e *stayEstimator) Save(s *sweep.Source, c *sweep.Curves) {
	s.DwellLow, s.DwellHigh = summariseDwell(e.dwell[0], e.low), summariseDwell(e.dwell[1], e.high)
	if len(e.stays) > 0 {
		c.Stays = append(c.Stays, sweep.Stays{Origin: e.Origin, List: e.stays})
	}
}

// summariseDwell returns nil for a state that was not visited.
func summariseDwell(d analysis.Dwell, rate float64) *sweep.Dwell {
	if d.Time == 0 {
		return nil
	}
	mean, low, high := d.Mean()
	if d.Exits == 0 {
		mean = 0
	}
	return &sweep.Dwell{Stays: d.Exits, Mean: mean, Time: d.Time, Low: sweep.Known(low), High: sweep.Known(high), Rate: rate}
}
