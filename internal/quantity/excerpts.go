package quantity

import (
	"fmt"
	"math"
	"slices"

	"github.com/mesosweep/mesosweep/internal/figure"
	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/solver/model"
)

// Limits on what is kept of the first replica.
const (
	closeUpSpan    = 500.0 // ms
	minCloseUpBins = 200
	closeUpPoints  = 1000
	wholeRunPoints = 500
)

// silence is the rate, in Hz, below which only rounding errors are left to draw.
const silence = 1e-9

// excerpts are a close-up of the first replica's rate, and a coarse view of all of it.
var excerpts = Quantity{
	Estimator: func(t Trace) Estimator { return &excerptEstimator{Trace: t} },
	Section:   Rates,
	Panels: func(v View) []figure.Panel {
		return figure.WithData(TracePanel(v.Curves, v.Population, false, v.Samples), TracePanel(v.Curves, v.Population, true, v.Samples/2))
	},
}

// closeUp returns the bins that the close-up shows: the run's beginning, or its first step or pulse.
// That of a slow model is long enough to show several Up and Down states.
func (t Trace) closeUp(bins int) (first, end int) {
	const slowTimeConstants = 20
	bin, span := t.Recipe.Run.Bin, closeUpSpan
	if t.Slow {
		span = slowTimeConstants * t.SlowestTime
	}
	length := min(max(int(span/bin), minCloseUpBins), bins)
	if at := t.firstJump / bin; at > 0 && at < float64(bins) {
		first = min(max(int(at)-length/5, 0), bins-length)
	}
	return first, first + length
}

type excerptEstimator struct {
	baseEstimator
	Trace
	excerpts []*excerpt
}

// excerpt gathers a smoothed stretch of a trace.
type excerpt struct {
	sweep.Excerpt
	smoother   smoother
	skip, take int // bins that are still to come before the stretch, and in it
}

func (e *excerptEstimator) Begin(r Replica) {
	if r.Index > 0 {
		return
	}
	add := func(first, end, points int, whole bool) {
		bin, factor := e.Recipe.Run.Bin, ceilDiv(end-first, points)
		e.excerpts = append(e.excerpts, &excerpt{
			Excerpt:  sweep.Excerpt{Origin: e.Origin, Start: float64(first) * bin, Step: float64(factor) * bin, Whole: whole},
			smoother: smoother{factor: factor}, skip: first, take: end - first,
		})
	}
	first, end := e.closeUp(r.Bins)
	add(first, end, closeUpPoints, false)
	if end-first < r.Bins {
		add(0, r.Bins, wholeRunPoints, true)
	}
}

func (e *excerptEstimator) Write(piece model.Trace) {
	rates := e.rates(piece)
	for _, x := range e.excerpts {
		skipped := min(x.skip, len(rates))
		taken := min(x.take, len(rates)-skipped)
		x.smoother.write(rates[skipped:skipped+taken], func(mean float32) { x.Rate = append(x.Rate, mean) })
		x.skip, x.take = x.skip-skipped, x.take-taken
	}
}

func (e *excerptEstimator) Save(_ *sweep.Source, c *sweep.Curves) {
	for _, x := range e.excerpts {
		c.Excerpts = append(c.Excerpts, x.Excerpt)
	}
}

// TracePanel overlays one population's close-ups, or its whole runs, in at most that many samples.
// Runs of different lengths are smoothed alike, or the longer would seem the quieter.
func TracePanel(c sweep.Curves, population string, whole bool, samples int) figure.Panel {
	excerpts := ofPopulation(c.Excerpts, population)
	excerpts = slices.DeleteFunc(excerpts, func(e sweep.Excerpt) bool { return e.Whole != whole || len(e.Rate) == 0 })
	var step, end, highest float64
	for _, e := range excerpts {
		step, end = max(step, e.Step*float64(ceilDiv(len(e.Rate), samples))), max(end, e.Start+e.Step*float64(len(e.Rate)))
		highest = max(highest, float64(slices.Max(e.Rate)))
	}
	axis, unit := TimeAxis(end)
	panel, about := figure.Panel{X: axis, Y: RateAxis}, ""
	for _, e := range excerpts {
		length := math.Round(step / e.Step)
		if math.Abs(length*e.Step/step-1) > 1e-3 {
			about = "about "
		}
		panel.X.Zero, panel.Series = e.Start == 0, append(panel.Series, TraceSeries(e, int(length), unit))
	}
	if highest < silence {
		panel.Y.Min, panel.Y.Max = -0.1, 1
	}
	view := "close up"
	if whole {
		view = "whole run"
	}
	panel.Title = fmt.Sprintf("Rate, %s (means over %s%s %s)", view, about, figure.Number(step/unit, 3), axis.Unit)
	return panel
}

// TraceSeries averages an excerpt over blocks of a length, against time in units of that many ms.
func TraceSeries(e sweep.Excerpt, length int, unit float64) figure.Series {
	series := LookOf(e.Source).Series(figure.Thin)
	blocks(len(e.Rate), length, func(from, to int, centre float64) {
		series.Add((e.Start+centre*e.Step)/unit, mean(e.Rate[from:to]))
	})
	return series
}
