package sfp

import (
	"math"
	"slices"

	"github.com/mesosweep/mesosweep/solver/model"
)

// profile samples a neuron's drift, finely enough to choose grid and step from it.
type profile struct {
	neuron model.Neuron
	drift  func(v float64) float64
	inputs inputRange
	points []profilePoint // by rising potential, from the lower bound to the threshold
	reset  int            // the point at the reset
	core   float64        // only a burst of inhibition carries probability below this potential
}

type profilePoint struct{ v, f, slope float64 }

const (
	tailDepth     = 14   // a density this many e-folds under its peak is negligible: under 10⁻⁶
	maxTail       = 1e4  // mV below the reset, where nothing confines the density
	minTail       = 0.35 // of threshold − reset: a tail thinner than a cell still spreads over a few
	profilePoints = 96   // at least, between reset and threshold: several to a cell
	profileGrowth = 1.1  // of their spacing below the reset, where the density is smooth
	instantaneous = 1e4  // a drift of this many times (threshold − reset) takes no time
)

func newProfile(n model.Neuron, r inputRange) *profile {
	s := &profile{neuron: n, drift: n.Drift(), inputs: r}
	top := s.upperBound()
	s.core = s.lowerBound(drive{r.low.mu, r.high.diffusion})
	bottom := min(s.core, s.lowerBound(drive{r.lowestMu, r.high.diffusion}), n.Reset-minTail*(top-n.Reset))
	if n.Floor != nil {
		bottom = max(bottom, *n.Floor)
	}

	widest := (top - n.Reset) / profilePoints
	s.descend(top, n.Reset, widest, 1)
	above := len(s.points)
	s.descend(n.Reset, bottom, min(widest, (n.Reset-bottom)/8), profileGrowth)
	s.points = append(s.points, s.pointAt(bottom, widest))
	slices.Reverse(s.points)
	s.reset = len(s.points) - 1 - above
	return s
}

// upperBound returns the threshold, or the potential from which an upswing reaches it at once.
func (s *profile) upperBound() float64 {
	low, high := s.neuron.Reset, s.neuron.Threshold
	limit := instantaneous*(high-low) + 2*math.Abs(s.drift(low)) + 100*math.Abs(s.inputs.lowestMu)
	if s.drift(high) <= limit {
		return high
	}
	for range 40 {
		if middle := (low + high) / 2; s.drift(middle) > limit {
			high = middle
		} else {
			low = middle
		}
	}
	return high
}

// lowerBound returns the potential under which the stationary density is negligible, or the floor.
func (s *profile) lowerBound(d drive) float64 {
	v, fixed := s.neuron.Reset, s.inputs.fixed
	limit := v - maxTail
	if speed := s.drift(limit) + fixed.mu; speed > 0 { // the fixed point's own tail is never cut
		limit -= min(tailDepth*fixed.diffusion/speed, maxTail*maxTail)
	}
	if s.neuron.Floor != nil {
		limit = *s.neuron.Floor
	}
	span := s.neuron.Threshold - v
	step := min(span/profilePoints, d.diffusion/math.Abs(s.drift(v)+d.mu))
	step = max(step, 1e-4*span)
	for depth := 0.0; depth < tailDepth && v > limit; step *= profileGrowth {
		depth = max(0, depth+(s.drift(v-step/2)+d.mu)*step/d.diffusion)
		v -= step
	}
	return max(v, limit)
}

// descend samples from one potential down to, but not including, another. The spacing starts at
// widest and may grow by the given factor; it shrinks where the drift changes quickly.
func (s *profile) descend(from, to, widest, growth float64) {
	finest := (from - to) / (50 * maxCells)
	for v := from; v > to; widest *= growth {
		p := s.pointAt(v, widest)
		s.points = append(s.points, p)
		step := widest
		if v > s.core {
			step = min(step, max(driftScale(p, p.f+s.inputs.fixed.mu, s.inputs.fixed.diffusion)/4, finest))
		}
		if v -= step; v < to+step/4 {
			return
		}
	}
}

func (s *profile) pointAt(v, spacing float64) profilePoint {
	f, probe := s.drift(v), max(spacing/1024, 1e-9)
	return profilePoint{v, f, math.Abs(f-s.drift(v-probe)) / probe}
}

// driftScale returns the distance over which the drift reshapes a density that moves at the given
// speed. It is infinite for a constant drift.
func driftScale(p profilePoint, speed, diffusion float64) float64 {
	if p.slope == 0 {
		return math.Inf(1)
	}
	return max(math.Abs(speed), math.Sqrt(diffusion*p.slope)) / p.slope
}

// passage estimates the mean and the standard deviation of the time from reset to threshold, in ms.
// Diffusion sets the pace where the drift is weak or adverse: a wait for a rare escape is left out,
// as it needs no resolution.
func (s *profile) passage(d drive) (mean, jitter float64) {
	span := s.points[len(s.points)-1].v - s.neuron.Reset
	var variance float64
	for i := s.reset + 1; i < len(s.points); i++ {
		low, high := s.points[i-1], s.points[i]
		speed := max((low.f+high.f)/2+d.mu, 0) + math.Sqrt(d.diffusion*(low.slope+high.slope)/2) + d.diffusion/span
		mean += (high.v - low.v) / speed
		variance += 2 * d.diffusion * (high.v - low.v) / (speed * speed * speed)
	}
	return mean * s.neuron.Tau, math.Sqrt(variance) * s.neuron.Tau
}

// bandwidth returns the highest angular frequency, per ms, at which a volley of spikes still
// leaves a trace in the next one, and the time that the passage takes.
func (s *profile) bandwidth(d drive) (omega, passage float64) {
	mean, jitter := s.passage(d)
	return max(2/jitter, 2*math.Pi/mean), mean
}
