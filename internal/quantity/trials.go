package quantity

import (
	"fmt"
	"math"

	"github.com/mesosweep/mesosweep/analysis"
	"github.com/mesosweep/mesosweep/internal/figure"
	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/internal/table"
	"github.com/mesosweep/mesosweep/solver/model"
)

const (
	// maxTrialSteps bounds a source's statistics over trials, summed over all populations, to 5 MB.
	// A longer run is compared in steps of several bins.
	maxTrialSteps = 1 << 18
	// maxTrialPoints bounds what is stored of a population.
	maxTrialPoints = 2000
)

// trials is the mean and the variance over the replicas of a network with a stimulus.
var trials = Quantity{
	Estimator: newTrialEstimator,
	Memory: func(r model.Recipe) int64 {
		const perStep = 20
		if r.Replicas < 2 {
			return 0
		}
		return perStep * int64(min(r.Bins()*len(r.Network.Populations), maxTrialSteps))
	},
	Columns: []Column{
		Number("trial_distance_se", func(r Row) *float64 { return r.Population.Comparison.TrialDistance }),
		Number("trial_variance_ratio", func(r Row) *float64 { return r.Population.Comparison.TrialVarianceRatio }),
	},
	Table:   &Table{File: "trials.csv", Columns: []string{"population", "source", "replicas", "time_ms", "mean_hz", "variance_hz2"}, Rows: trialRows},
	Section: Response, Panels: trialPanels, Sentence: trialSentence, Numbers: stretchNumbers,
}

type trialEstimator struct {
	baseEstimator
	Trace
	smoother smoother
	replica  []float32
	trials   analysis.Trials
}

func newTrialEstimator(t Trace) Estimator {
	if !t.Stimulated || t.Replicas < 2 {
		return nil
	}
	return &trialEstimator{Trace: t, trials: analysis.Trials{Edges: t.edges()}}
}

// step is in ms.
func (e *trialEstimator) step() float64 { return e.Recipe.Run.Bin * float64(e.binsPerStep) }

func (e *trialEstimator) Begin(Replica) { e.smoother = smoother{factor: e.binsPerStep} }

func (e *trialEstimator) Write(piece model.Trace) {
	e.smoother.write(e.rates(piece), func(mean float32) { e.replica = append(e.replica, mean) })
}

func (e *trialEstimator) End() {
	e.trials.Add(e.replica)
	e.replica = nil
}

func (e *trialEstimator) Save(_ *sweep.Source, c *sweep.Curves) {
	if mean := e.trials.Mean(); len(mean) > 0 {
		factor := ceilDiv(len(mean), maxTrialPoints)
		c.Trials = append(c.Trials, sweep.Trial{
			Origin: e.Origin, Replicas: e.trials.Count(), Step: e.Recipe.Run.Bin * float64(e.binsPerStep*factor),
			Mean: analysis.Coarsen(mean, factor), Variance: analysis.Coarsen(sweep.Singles(e.trials.Variance()), factor),
		})
	}
}

func (e *trialEstimator) Judge(check Estimator, c *sweep.Comparison) {
	other := check.(*trialEstimator)
	// The trials of a recorded subset vary more than those of the whole population.
	subset := other.Neurons < e.Neurons
	found := analysis.CompareTrials(&e.trials, &other.trials, analysis.TrialSetting{
		Bin: e.step(), Quantum: other.Quantum() / float64(e.binsPerStep), MeansOnly: subset,
	})
	c.TrialDistance = sweep.Known(found.Distance)
	if found.VarianceRatio > 0 {
		c.TrialVarianceRatio = sweep.Known(found.VarianceRatio)
	}
	for _, s := range found.Stretches {
		c.Stretches = append(c.Stretches, sweep.Stretch{From: s.From, To: s.To, Rate: s.Rate, Variance: s.Variance, Verdict: string(s.Verdict)})
	}
	switch {
	case c.Verdict == sweep.Differ && (found.Verdict != analysis.Differ || subset):
		// Trials cannot see the colour of the noise, so they never overrule a difference.
	case subset:
		// The choice of its neurons shifts all trials alike, so they can only cast doubt.
		if found.Verdict == analysis.Differ {
			c.Verdict, c.Reason = sweep.Inconclusive, found.Reason+" That may come from the choice of the recorded neurons."
		}
	case min(e.Replicas, other.Replicas) >= analysis.MinTrials || c.Verdict == sweep.Inconclusive:
		c.Verdict, c.Reason = string(found.Verdict), found.Reason
	}
}

func trialRows(c sweep.Curves, add addRow) {
	for _, t := range c.Trials {
		for i, mean := range t.Mean {
			add.of(t.Origin, table.Int(t.Replicas), table.Number(float64(i)*t.Step), table.Single(float64(mean)), table.Single(float64(t.Variance[i])))
		}
	}
}

func trialSentence(pop sweep.Population) (text string) {
	if distance := pop.Comparison.TrialDistance; distance != nil {
		text = fmt.Sprintf("The trial means differ by %.2f standard errors, root mean square over time.", *distance)
	}
	if ratio := pop.Comparison.TrialVarianceRatio; ratio != nil {
		text += fmt.Sprintf(" The SFP's trial variance is %.2f times that of the spikes, averaged over the whole run.", *ratio)
	}
	return text
}

func trialPanels(v View) []figure.Panel {
	means := figure.Panel{Y: RateAxis}
	variances := figure.Panel{Title: "Trial variance", Y: figure.Axis{Label: "Variance", Unit: "Hz²", Zero: true}}
	for _, t := range ofPopulation(v.Trials, v.Population) {
		axis, unit := TimeAxis(t.Step * float64(len(t.Mean)))
		mean, variance := trialSeries(t, v.Samples, unit)
		means.Title, axis.Zero = fmt.Sprintf("Trial mean over %d replicas", t.Replicas), true
		means.X, means.Series = axis, append(means.Series, mean)
		variances.X, variances.Series = axis, append(variances.Series, variance)
	}
	if len(means.Series) == 0 {
		return nil
	}
	return []figure.Panel{means, variances}
}

func trialSeries(t sweep.Trial, limit int, unit float64) (means, variances figure.Series) {
	means = LookOf(t.Source).Series(figure.Thin)
	variances = means
	blocks(len(t.Mean), ceilDiv(len(t.Mean), limit), func(from, to int, centre float64) {
		at, m, v := centre*t.Step/unit, mean(t.Mean[from:to]), mean(t.Variance[from:to])
		half := Z95 * math.Sqrt(v/float64(t.Replicas))
		means.AddRange(at, m, m-half, m+half)
		variances.Add(at, v)
	})
	return means, variances
}
