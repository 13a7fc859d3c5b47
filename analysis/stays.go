package analysis

import (
	"math"

	"gonum.org/v1/gonum/stat/distuv"
)

// Stay is an unbroken stretch of time in one of two states.
type Stay struct {
	Upper         bool
	Start, Length float64 // in the unit of StayFinder.Bin
	// A stay is cut if the trace does not show the hop that began it, or the hop that ended it.
	CutStart, CutEnd bool
}

// StayFinder splits a two-state trace into stays, one value at a time. The trace enters the lower
// state on falling to Low and the upper one on rising to High, so noise between the two does not
// count as a hop. Smooth a noisy trace first.
type StayFinder struct {
	Bin, Low, High float64
	Found          func(Stay)

	position, entered int
	inState, upper    bool
	sawEntry          bool
}

// Add takes in the next value.
func (f *StayFinder) Add(x float32) {
	lower := float64(x) <= f.Low
	upper := !lower && float64(x) >= f.High
	if (lower || upper) && (!f.inState || upper != f.upper) {
		f.endStay(false)
		f.sawEntry, f.inState, f.upper, f.entered = f.inState, true, upper, f.position
	}
	f.position++
}

// IsUpper reports whether the trace is in the upper state.
func (f *StayFinder) IsUpper() bool { return f.inState && f.upper }

// End reports the stay that the end of the trace cuts, and makes the finder ready for another trace.
func (f *StayFinder) End() {
	f.endStay(true)
	f.position, f.inState = 0, false
}

func (f *StayFinder) endStay(cut bool) {
	if f.inState {
		f.Found(Stay{
			Upper: f.upper, Start: float64(f.entered) * f.Bin, Length: float64(f.position-f.entered) * f.Bin,
			CutStart: !f.sawEntry, CutEnd: cut,
		})
	}
}

// DwellTimes returns how long a two-state trace stayed in each state, in the unit of bin; see
// StayFinder. The first and the last stay are left out, since their lengths are not known. Those
// tend to be the long ones, so the mean of the rest is too low: use Dwell for the mean.
func DwellTimes(trace []float32, bin, low, high float64) (lower, upper []float64) {
	finder := StayFinder{Bin: bin, Low: low, High: high, Found: func(s Stay) {
		switch {
		case s.CutStart:
		case s.Upper:
			upper = append(upper, s.Length)
		default:
			lower = append(lower, s.Length)
		}
	}}
	for _, x := range trace {
		finder.Add(x)
	}
	return lower, upper
}

// Dwell estimates the mean time that a trace stays in one state. The zero value is ready to use.
type Dwell struct {
	Time  float64 // spent in the state, cut stays included
	Exits int

	whole, sum, squares float64 // the number of stays that are not cut, and the sums of their lengths
}

// Add takes in a stay in the state.
func (d *Dwell) Add(s Stay) {
	d.Time += s.Length
	if !s.CutEnd {
		d.Exits++
	}
	if !s.CutStart && !s.CutEnd {
		d.whole++
		d.sum += s.Length
		d.squares += square(s.Length)
	}
}

// Mean returns the time in the state over the exits from it, with its 95% interval. This is the
// maximum-likelihood estimate for exponential stays of which some are cut, and it tends to the mean
// for any other distribution. Without an exit only low is known, and mean and high are infinite.
func (d *Dwell) Mean() (mean, low, high float64) {
	// Fewer whole stays say too little about their own spread; see TestDwellIntervalsCoverTheTruth.
	const minWhole = 12
	exits := float64(d.Exits)
	if d.Exits == 0 {
		return math.Inf(1), d.Time / -math.Log(0.05), math.Inf(1)
	}
	mean = d.Time / exits
	if d.whole < minWhole {
		// The exits are a Poisson count, and this is Jeffreys' interval for its rate.
		lowFactor, highFactor := chiSquaredInterval(2*exits + 1)
		return mean, lowFactor * d.Time / (exits + 0.5), highFactor * d.Time / (exits + 0.5)
	}
	// Adaptation makes stays more regular than exponential ones, so their own spread sets the width.
	variance := max(d.squares-square(d.sum)/d.whole, 0) / (d.whole - 1)
	// Even stays of one length leave open which part of a stay the ends of the trace cut off.
	relativeError := math.Sqrt(variance/square(d.sum/d.whole)/exits + 1/(6*exits*exits))
	t := distuv.StudentsT{Sigma: 1, Nu: d.whole - 1}.Quantile(0.975)
	factor := rounded(math.Exp(t * relativeError))
	return mean, mean / factor, mean * factor
}
