package quantity

import (
	"math"
	"slices"

	"github.com/mesosweep/mesosweep/internal/figure"
	"github.com/mesosweep/mesosweep/internal/portable"
	"github.com/mesosweep/mesosweep/internal/sweep"
)

// Z95 is the half width of a 95% interval, in standard errors.
const Z95 = 1.96

// Axes that several figures share.
var (
	FrequencyAxis = figure.Axis{Label: "Frequency", Unit: "Hz", Log: true}
	PowerAxis     = figure.Axis{Label: "Normalised power, P N/ν₀", Log: true}
	RateAxis      = figure.Axis{Label: "Rate", Unit: "Hz"}
)

// TimeAxis returns an axis for times up to the given ms, and its unit in ms.
func TimeAxis(end float64) (figure.Axis, float64) {
	if end > 2000 {
		return figure.Axis{Label: "Time", Unit: "s"}, 1000
	}
	return figure.Axis{Label: "Time", Unit: "ms"}, 1
}

// shareAxis is the vertical axis of a cumulative distribution.
func shareAxis(of string) figure.Axis {
	return figure.Axis{Label: "Cumulative share of " + of, Min: -0.03, Max: 1.03, Ticks: []float64{0, 0.25, 0.5, 0.75, 1}}
}

// ofPopulation returns a population's curves of one kind, in the order of drawing.
func ofPopulation[T interface{ Whose() sweep.Origin }](curves []T, name string) []T {
	own := slices.DeleteFunc(slices.Clone(curves), func(c T) bool { return c.Whose().Population != name })
	slices.SortStableFunc(own, func(a, b T) int { return Rank(a.Whose().Source) - Rank(b.Whose().Source) })
	return own
}

// logGroups visits the stretches [from, to) of a list of evenly spaced frequencies that fall into
// the same step of a logarithmic grid, with the mean frequency of each in units of the spacing.
func logGroups(count, perDecade int, visit func(from, to int, centre float64)) {
	ratio := portable.Exp(math.Ln10 / float64(perDecade))
	for from := 0; from < count; {
		to := min(max(int(math.Round((float64(from)+0.5)*ratio-0.5)), from+1), count)
		if count-to < (to-from)/2 { // a sliver at the end would stand out by its noise
			to = count
		}
		visit(from, to, float64(from+1+to)/2)
		from = to
	}
}

// blocks visits consecutive stretches of a length, and leaves out a shorter one at the end.
func blocks(count, size int, visit func(from, to int, centre float64)) {
	for from := 0; from+size <= count; from += size {
		visit(from, from+size, float64(from)+float64(size)/2)
	}
}

func mean(values []float32) float64 {
	sum := 0.0
	for _, v := range values {
		sum += float64(v)
	}
	return sum / float64(len(values))
}

// cumulative returns the distribution of rising values, through at most about limit of them.
func cumulative[T float32 | float64](source string, sorted []T, limit int) figure.Series {
	series, last := LookOf(source).Series(LookOf(source).Line), len(sorted)-1
	steps := min(last, limit)
	for i := 0; i <= steps && steps > 0; i++ {
		at := i * last / steps
		series.Add(float64(sorted[at]), float64(at)/float64(last))
	}
	return series
}
