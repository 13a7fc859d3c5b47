package quantity

import (
	"cmp"
	"fmt"
	"math"

	"github.com/mesosweep/mesosweep/analysis"
	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/solver/model"
)

// The tolerances of a set's verdict.
const (
	activeTolerance   = 0.25 // as a share of the check's number
	lifetimeTolerance = 2    // a factor
	setRateTolerance  = 0.15 // as a share of the check's rate, which follows the number
)

// setEstimator reads the two levels of a set's members off their first replica, all together.
type setEstimator struct {
	Trace
	members    []member
	levels     *analysis.Histogram
	high       float64 // Hz
	twoStates  bool
	incomplete bool // as a recording may be

	active, rate []float32 // in each window of the replica, summed over the members
	number, mean analysis.Moments
	lifetime     analysis.Dwell
}

type member struct {
	smoother smoother
	finder   analysis.StayFinder
	windows  int
}

func newSetEstimator(t Trace) Estimator {
	type key struct{ first int }
	const timeConstants, maxWindows = 2.5, 1 << 20
	if t.Set == nil || t.Stimulated && t.Replicas > 1 { // trials average over the chance
		return nil
	}
	return t.Joint.once(key{t.Set[0]}, func() Estimator {
		e := &setEstimator{Trace: t, members: make([]member, len(t.Set)), levels: analysis.NewHistogram(0)}
		factor := max(int(math.Ceil(timeConstants*t.Recipe.Network.Populations[t.Index].Neuron.Tau/t.Recipe.Run.Bin)), ceilDiv(t.Recipe.Bins(), maxWindows))
		for i := range e.members {
			e.members[i] = member{smoother: smoother{factor: factor}, finder: analysis.StayFinder{Bin: float64(factor) * t.Recipe.Run.Bin / 1000, Found: e.addStay}}
		}
		return e
	})
}

func (e *setEstimator) addStay(s analysis.Stay) {
	if s.Upper {
		e.lifetime.Add(s)
	}
}

// each smooths the rates of every member.
func (e *setEstimator) each(piece model.Trace, visit func(m *member, mean float32)) {
	for i := 0; i < len(e.members) && len(e.rates(piece)) > 0; i++ {
		m, rates := &e.members[i], piece.Rates[e.Set[i]]
		e.incomplete = e.incomplete || len(rates) == 0
		m.smoother.write(rates, func(mean float32) { visit(m, mean) })
	}
}

func (e *setEstimator) Survey(piece model.Trace) {
	e.each(piece, func(_ *member, mean float32) { e.levels.Add([]float32{mean}) })
}

func (e *setEstimator) Begin(r Replica) {
	if r.Index == 0 {
		var low float64
		low, e.high, e.twoStates = distinctLevels(e.levels)
		// Sparse spikes alone would make two levels, of no spike and one.
		const minSpikes = 10
		e.twoStates = e.twoStates && e.high*e.members[0].finder.Bin*float64(e.Neurons) >= minSpikes
		for i := range e.members {
			margin := stateMargin * (e.high - low)
			e.members[i].finder.Low, e.members[i].finder.High = low+margin, e.high-margin
		}
	}
	for i := range e.members {
		m := &e.members[i]
		m.smoother, m.windows = smoother{factor: m.smoother.factor}, 0
	}
	e.active, e.rate = e.active[:0], e.rate[:0]
}

func (e *setEstimator) Write(piece model.Trace) {
	e.each(piece, func(m *member, mean float32) {
		if m.windows == len(e.active) {
			e.active, e.rate = append(e.active, 0), append(e.rate, 0)
		}
		if e.twoStates {
			m.finder.Add(mean)
		}
		if m.finder.IsUpper() {
			e.active[m.windows]++
		}
		e.rate[m.windows] += mean / float32(len(e.members))
		m.windows++
	})
}

func (e *setEstimator) End() {
	for i := range e.members {
		e.members[i].finder.End()
	}
	e.number.Add(e.active)
	e.mean.Add(e.rate)
}

func (e *setEstimator) Save(s *sweep.Source, _ *sweep.Curves) {
	if e.twoStates && !e.incomplete {
		mean, half := e.number.Mean(), Z95*e.number.StandardError()
		s.Set = &sweep.Set{
			First: e.Recipe.Network.Populations[e.Set[0]].Name, Members: len(e.Set),
			Active: sweep.NewMeasured(mean, max(mean-half, 0), mean+half), Lifetime: *cmp.Or(summariseDwell(e.lifetime, e.high), &sweep.Dwell{}),
		}
	}
}

// Judge replaces the verdict on a single member, where members take turns in either source.
func (e *setEstimator) Judge(check Estimator, c *sweep.Comparison) {
	other := leadOf[*setEstimator](check)
	if !e.twoStates && !other.twoStates || e.incomplete || other.incomplete {
		return
	}
	measure := func(name, unit string, a, b *analysis.Moments, share float64) analysis.Measure {
		return analysis.Measure{
			Name: name, Unit: unit, Values: [2]float64{a.Mean(), b.Mean()}, Errors: [2]float64{a.StandardError(), b.StandardError()}, Tolerance: share * b.Mean(),
		}
	}
	all := []analysis.Measure{
		measure("the mean number that are active", "", &e.number, &other.number, activeTolerance),
		measure("the mean rate", " Hz", &e.mean, &other.mean, setRateTolerance),
	}
	if e.twoStates && other.twoStates && e.lifetime.Exits+other.lifetime.Exits > 0 {
		lifetimes := analysis.Measure{Name: "the mean lifetime", Unit: " s", Tolerance: math.Log(lifetimeTolerance), Logarithmic: true}
		for i, d := range []analysis.Dwell{e.lifetime, other.lifetime} {
			exits := max(float64(d.Exits), 0.5) // with none, the lifetime is likely to be longer than that
			lifetimes.Values[i], lifetimes.Errors[i] = d.Time/exits, 1/math.Sqrt(exits)
		}
		all = append(all, lifetimes)
	}
	verdict, reason := analysis.CompareMeasures(all...)
	*c = sweep.Comparison{Verdict: string(verdict), Reason: fmt.Sprintf("The %d interchangeable populations are compared as a set. %s", len(e.Set), reason)}
}
