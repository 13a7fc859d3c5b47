package report

import (
	"math"

	"github.com/mesosweep/mesosweep/internal/portable"
	"github.com/mesosweep/mesosweep/internal/report/figure"
	"github.com/mesosweep/mesosweep/internal/sweep"
)

// z95 is the half width of a 95% interval, in standard errors.
const z95 = 1.96

// Axes that several figures share.
var (
	FrequencyAxis = figure.Axis{Label: "Frequency", Unit: "Hz", Log: true}
	PowerAxis     = figure.Axis{Label: "Normalised power, P N/ν₀", Log: true}
	rateAxis      = figure.Axis{Label: "Rate", Unit: "Hz"}
)

func (s source) series(style figure.Style) figure.Series {
	return figure.Series{Name: s.title, Color: s.color, Style: style}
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

// SpectrumSeries averages a spectrum on a logarithmic grid, normalised if it has a plateau. The
// confidence band narrows with the number of independent frequencies in each mean.
func SpectrumSeries(s sweep.Spectrum, perDecade int) figure.Series {
	style := look(s.Source)
	series, unit := style.series(style.line), 1.0
	if s.Plateau > 0 {
		unit = s.Plateau
	}
	logGroups(len(s.Power), perDecade, func(from, to int, centre float64) {
		var sum, squares float64
		for _, p := range s.Power[from:to] {
			sum, squares = sum+float64(p), squares+float64(p)*float64(p)
		}
		power := sum / float64(to-from) / unit
		if s.LowFactor <= 0 || s.LowFactor >= s.HighFactor {
			series.Add(centre*s.FreqStep, power)
			return
		}
		// A peak counts for as many frequencies as it is wide. Under a Hann window the powers of
		// neighbours have a correlation of 4/9, and those of next neighbours 1/36.
		n := sum * sum / squares
		narrowing := math.Sqrt((1 + 8.0/9*(1-1/n) + max(1-2/n, 0)/18) / n)
		series.AddRange(centre*s.FreqStep, power,
			power*portable.Exp(narrowing*math.Log(s.LowFactor)), power*portable.Exp(narrowing*math.Log(s.HighFactor)))
	})
	return series
}

func coherenceSeries(c sweep.Coherence, perDecade int) figure.Series {
	style := look(c.Source)
	series := style.series(style.line)
	logGroups(len(c.Value), perDecade, func(from, to int, centre float64) {
		series.Add(centre*c.FreqStep, mean(c.Value[from:to]))
	})
	return series
}

// blockLength is the shortest that cuts count values into at most limit blocks.
func blockLength(count, limit int) int { return max((count+limit-1)/limit, 1) }

// blocks visits consecutive stretches of a length, and leaves out a shorter one at the end.
func blocks(count, size int, visit func(from, to int, centre float64)) {
	for from := 0; from+size <= count; from += size {
		visit(from, from+size, float64(from)+float64(size)/2)
	}
}

// TraceSeries averages an excerpt over blocks of a length, against time in units of that many ms.
func TraceSeries(e sweep.Excerpt, length int, unit float64) figure.Series {
	series := look(e.Source).series(figure.Thin)
	blocks(len(e.Rate), length, func(from, to int, centre float64) {
		series.Add((e.Start+centre*e.Step)/unit, mean(e.Rate[from:to]))
	})
	return series
}

// timeAxis returns an axis for times up to the given ms, and its unit in ms.
func timeAxis(end float64) (figure.Axis, float64) {
	if end > 2000 {
		return figure.Axis{Label: "Time", Unit: "s"}, 1000
	}
	return figure.Axis{Label: "Time", Unit: "ms"}, 1
}

// histogramSeries returns the outline of a histogram.
func histogramSeries(h sweep.Histogram) figure.Series {
	series := look(h.Source).series(figure.Steps)
	for i := -1; i <= len(h.Density) && len(h.Density) > 0; i++ {
		density := 0.0
		if i >= 0 && i < len(h.Density) {
			density = float64(h.Density[i])
		}
		series.Add(h.Low+(float64(i)+0.5)*h.Width, density)
	}
	return series
}

func trialSeries(t sweep.Trial, limit int, unit float64) (means, variances figure.Series) {
	means = look(t.Source).series(figure.Thin)
	variances = means
	blocks(len(t.Mean), blockLength(len(t.Mean), limit), func(from, to int, centre float64) {
		at, m, v := centre*t.Step/unit, mean(t.Mean[from:to]), mean(t.Variance[from:to])
		half := z95 * math.Sqrt(v/float64(t.Replicas))
		means.AddRange(at, m, m-half, m+half)
		variances.Add(at, v)
	})
	return means, variances
}

func mean(values []float32) float64 {
	sum := 0.0
	for _, v := range values {
		sum += float64(v)
	}
	return sum / float64(len(values))
}
