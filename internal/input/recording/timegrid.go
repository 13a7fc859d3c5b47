package recording

import (
	"math"
	"slices"
)

// gridOf returns the step, in ns, of the grid on which spike times lie, or 0 if they show none.
func gridOf(spikes []spike) float64 {
	// Few times lie on some grid by chance, and a coarser one is a rhythm and not a clock.
	const minTimes, maxStep = 50, 10e6
	times := make([]int64, len(spikes))
	for i, s := range spikes {
		times[i] = s.time
	}
	slices.Sort(times)
	if times = slices.Compact(times); len(times) < minTimes {
		return 0
	}
	divisor, smallest := int64(0), int64(math.MaxInt64)
	for i := 1; i < len(times); i++ {
		gap := times[i] - times[i-1]
		smallest = min(smallest, gap)
		divisor = gcd(divisor, gap)
	}
	step := float64(divisor)
	if smallest > 4*divisor { // no two times are neighbours on that grid, so it may be only their rounding
		step = max(step, roundedGrid(times, float64(smallest)))
	}
	if step > maxStep {
		return 0
	}
	return step
}

// roundedGrid finds a grid whose times were rounded, as 1/30 ms is in print or 0.1 ms in a float32.
// It refines a first guess of the step, and returns 0 if a time is off the grid.
func roundedGrid(times []int64, step float64) float64 {
	const tolerance, surelyCounted = 0.3, 3
	// Gaps of one or two steps can be counted even with a rough step, and together they give a better one.
	var span, count float64
	for i := 1; i < len(times); i++ {
		if gap := float64(times[i] - times[i-1]); gap < (surelyCounted-0.5)*step {
			span, count = span+gap, count+math.Round(gap/step)
		}
	}
	step, count = span/count, 0
	for i := 1; i < len(times); i++ {
		gap := float64(times[i]-times[i-1]) / step
		if math.Abs(gap-math.Round(gap)) > tolerance {
			return 0
		}
		count += math.Round(gap)
	}
	return float64(times[len(times)-1]-times[0]) / count
}

// placement moves a spike from its grid point into the step that follows. Left on the point, it
// would sit on a bin's edge, or bins would hold unequal numbers of points and beat with the grid.
type placement struct {
	grid   float64 // ns
	spread bool    // over the whole step, since the grid does not divide the bin
}

func newPlacement(grid float64, bin int64) placement {
	if grid == 0 {
		return placement{}
	}
	points := float64(bin) / grid
	return placement{grid, points < 0.5 || math.Abs(points-math.Round(points)) > 1e-3}
}

// of returns the time at which a spike is counted. The serial number tells apart spikes that name no neuron.
func (p placement) of(s spike, serial int64) int64 {
	if !p.spread {
		return s.time + int64(p.grid/2)
	}
	if s.neuron == absent {
		s.neuron = serial
	}
	// SplitMix64 of the spike itself, so that the order of the spikes changes nothing.
	z := uint64(s.time) + uint64(s.neuron+1)*0x9e3779b97f4a7c15
	z = (z ^ z>>30) * 0xbf58476d1ce4e5b9
	z = (z ^ z>>27) * 0x94d049bb133111eb
	return s.time + int64(p.grid*float64((z^z>>31)>>11)/(1<<53))
}
