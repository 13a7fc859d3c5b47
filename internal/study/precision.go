package study

import (
	"math"
	"slices"

	"github.com/mesosweep/mesosweep/analysis"
	"github.com/mesosweep/mesosweep/internal/param"
	"github.com/mesosweep/mesosweep/internal/portable"
	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/internal/warning"
	"github.com/mesosweep/mesosweep/solver/model"
)

func (q Adaptive) checkPrecision(c sweep.Campaign) error {
	if engines := c.Points[0].Recipe.Engines; !slices.Contains(engines, model.SFP) || !slices.Contains(engines, model.SNN) {
		return param.Errorf("precision is the noise floor of the SFP against the SNN, so it needs both in --engines")
	}
	if slices.ContainsFunc(c.Axes, func(axis sweep.Axis) bool { return axis.Name == param.Duration.Name }) {
		return param.Errorf("precision chooses each point's duration: give one duration to start from")
	}
	if start := c.Points[0].Recipe.Duration; start > q.MaxDuration {
		return param.Errorf("max-duration = %s is below the duration to start from, %s: lower --duration", param.Duration.Quantity(q.MaxDuration), param.Duration.Quantity(start))
	}
	return nil
}

// lengthen raises the duration of the points whose noise floor is too high, and returns their number.
//
// It looks at the floor alone, and never at the distance or the verdict. To stop as soon as a verdict
// is reached would give chance many tries at a wrong one.
func (q Adaptive) lengthen(points []sweep.Point, summaries []sweep.Summary) (lengthened int) {
	for i, point := range points {
		if duration := q.nextDuration(point.Recipe, summaries[i]); duration > point.Recipe.Duration {
			points[i] = withDuration(point, duration)
			lengthened++
		}
	}
	return lengthened
}

// nextDuration returns how long a point should run, given what its present duration has shown.
func (q Adaptive) nextDuration(r model.Recipe, summary sweep.Summary) float64 {
	const (
		// The floor is itself an estimate. This margin mostly spares another round.
		margin = 1.2
		// A need that is more than this many times the present run is known too poorly to go all the way.
		farAway = 8
	)
	if summary.Status != sweep.Done {
		return r.Duration
	}
	floor, known := noiseFloor(summary)
	// Segments overlap by half. A verdict needs several, and so does a floor that can be trusted.
	enough := r.Segment * max(1, (float64(analysis.MinSegments)/float64(r.Replicas)+1)/2)
	var next float64
	switch factor := floor * floor / (q.Precision * q.Precision); { // the floor falls as 1/√duration
	case r.Duration < enough && (!known || factor > 1):
		next = enough
	case factor <= 1:
		return r.Duration
	case factor > farAway:
		next = r.Duration * factor / 2
	default:
		next = r.Duration * factor * margin
	}
	step := r.Segment / 2
	longest := math.Floor(param.MaxTraceValues * r.Run.Bin / 1000 / float64(len(r.Network.Populations)))
	return min(portable.Significant(math.Ceil(next/step)*step, 10), q.MaxDuration, longest)
}

// noiseFloor returns the highest noise floor of a point's populations.
func noiseFloor(summary sweep.Summary) (floor float64, known bool) {
	for _, p := range summary.Populations {
		if p.Comparison.NoiseFloor != nil {
			floor, known = max(floor, *p.Comparison.NoiseFloor), true
		}
	}
	return floor, known
}

func withDuration(point sweep.Point, seconds float64) sweep.Point {
	point.Recipe.Duration, point.Params = seconds, slices.Clone(point.Params)
	point.Set(param.Duration.Name, param.Format(seconds))
	return point
}

func (q Adaptive) warnOfImprecision(points []sweep.Point, summaries []sweep.Summary) []warning.Warning {
	var missed, worst int
	var highest float64
	for i, summary := range summaries {
		if floor, _ := noiseFloor(summary); q.Precision > 0 && floor > q.Precision {
			missed++
			if floor > highest {
				highest, worst = floor, i
			}
		}
	}
	if missed == 0 {
		return nil
	}
	needed := points[worst].Recipe.Duration * highest * highest / (q.Precision * q.Precision)
	return []warning.Warning{warning.New(warning.PrecisionNotReached, warning.Values{"points": float64(missed), "noise_floor_db": highest, "needed_s": needed},
		"The noise floor stays above %g dB at %d of %d points. It is highest at %s, with %.2g dB, which needs about %.0f s: raise --max-duration or --replicas.",
		q.Precision, missed, len(points), points[worst].Label, highest, needed)}
}
