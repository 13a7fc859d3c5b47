package analysis

import (
	"fmt"
	"math"
	"slices"
)

// The limits of CompareTrials' rule.
const (
	TrialTolerance    = 1.5 // standard errors
	VarianceTolerance = 1.2 // as a factor
	CourseTolerance   = 0.1 // as a share of the rate
	MinTrials         = 5

	// The chances that noise alone makes any stretch differ, and that it puts any in doubt.
	falseDifferChance = 0.001
	falseDoubtChance  = 0.05
	// A stretch with this share of the run must be measured well enough to confirm agreement.
	longStretch = 0.1
	// A nearly silent stretch is judged on the scale of this share of the most active one.
	quietShare = 0.05
)

// TrialSetting says how two sets of trials were taken.
type TrialSetting struct {
	Bin float64 // ms
	// Quantum is what one spike adds to a bin, 1000/(N·bin) Hz, or 0. No mean is taken to be known to
	// better than one spike in all its replicas.
	Quantum float64
	// MeansOnly leaves the variances out of the verdict, for rates of different numbers of neurons.
	MeansOnly bool
}

// TrialComparison is the verdict on two sets of trials.
type TrialComparison struct {
	Verdict Verdict
	Reason  string // one sentence
	// Distance is the root mean square over time of the difference of the means, in standard
	// errors. Noise alone gives about 1.
	Distance float64
	// VarianceRatio is the first set's variance over the second's, each averaged over time; 0 if
	// either does not vary.
	VarianceRatio float64
	// Stretches lie between the edges. Without edges, the whole run is the only one.
	Stretches []Stretch
}

// Stretch holds the means over a part of the run, of the first set of trials and of the second.
type Stretch struct {
	From, To       float64 // ms
	Rate, Variance [2]float64
	Verdict        Verdict
}

// CompareTrials judges the responses of two sources to one stimulus, over the bins that both have.
// Both must have the same Edges. In the whole run and in each stretch it measures three gaps: between
// the mean rates, between the mean variances, and between the courses of the means in time. Their
// tolerances are RateTolerance, VarianceTolerance and CourseTolerance. The first rule that applies decides:
//
//  1. Inconclusive with fewer than MinTrials replicas, or if neither source varies.
//  2. Differ, if a gap is beyond its tolerance, and so large that noise would make any of them so once
//     in a thousand comparisons; or if the distance exceeds twice TrialTolerance.
//  3. Inconclusive, if a gap is beyond its tolerance and noise would do that once in twenty, or if the
//     distance exceeds TrialTolerance. So too if a stretch has a tenth of the run, and its rate or
//     variance is beyond the tolerance or has a standard error of more than half of it.
//  4. Agree otherwise.
func CompareTrials(a, b *Trials, setting TrialSetting) TrialComparison {
	p := newTrialPair(a, b, setting)
	whole := p.stretch(span{0, p.bins})
	c := TrialComparison{Verdict: Inconclusive}
	var varies bool
	c.Distance, varies = p.distance()
	if whole.Variance[0] > 0 && whole.Variance[1] > 0 {
		c.VarianceRatio = whole.Variance[0] / whole.Variance[1]
	}
	switch {
	case min(a.count, b.count) < MinTrials:
		c.Reason = fmt.Sprintf("A verdict on trials needs %d replicas.", MinTrials)
		return c
	case !varies:
		c.Reason = "The trials do not vary, so there is no noise to measure their distance by."
		return c
	}
	var worst gap
	c.Stretches, worst = p.judgeStretches()
	apart := fmt.Sprintf("The trial means lie %.2f standard errors apart", c.Distance)
	switch {
	case worst.verdict == Differ:
		c.Verdict, c.Reason = Differ, worst.text+": beyond the tolerance, and more than noise explains."
	case c.Distance > 2*TrialTolerance:
		c.Verdict, c.Reason = Differ, apart+": more than noise explains."
	case worst.verdict == Inconclusive:
		c.Reason = worst.text + ": only more replicas can tell whether that is within the tolerance."
	case c.Distance > TrialTolerance:
		c.Reason = apart + ": only more replicas can tell whether that is noise."
	default:
		c.Verdict = Agree
		c.Reason = fmt.Sprintf("%s. In every stretch of the stimulus the rates are within %g%% and the variances within a factor of %g, allowing for noise.",
			apart, 100*RateTolerance, VarianceTolerance)
	}
	return c
}

// trialPair is two sets of trials, over the bins that both have.
type trialPair struct {
	TrialSetting
	a, b      *Trials
	bins      int
	variances [2][]float64
	replicas  float64 // of the smaller set
}

func newTrialPair(a, b *Trials, setting TrialSetting) trialPair {
	return trialPair{setting, a, b, min(len(a.mean), len(b.mean)), [2][]float64{a.Variance(), b.Variance()}, float64(min(a.count, b.count))}
}

// noise returns the squared standard error of the difference of the means in one bin.
func (p trialPair) noise(bin int) float64 {
	return p.variances[0][bin]/float64(p.a.count) + p.variances[1][bin]/float64(p.b.count)
}

func (p trialPair) distance() (distance float64, varies bool) {
	var sum, used float64
	for i := range p.bins {
		if noise := p.noise(i); noise > 0 {
			sum += square(p.a.mean[i]-p.b.mean[i]) / max(noise, square(p.Quantum/p.replicas))
			used++
		}
	}
	return math.Sqrt(sum / max(used, 1)), used > 0
}

func (p trialPair) stretch(s span) Stretch {
	over := func(values []float64) float64 { return mean(values[s.first:s.end]) }
	return Stretch{
		From: float64(s.first) * p.Bin, To: float64(s.end) * p.Bin,
		Rate: [2]float64{over(p.a.mean), over(p.b.mean)}, Variance: [2]float64{over(p.variances[0]), over(p.variances[1])},
	}
}

// judgeStretches also returns the gap that speaks most against agreement.
func (p trialPair) judgeStretches() (stretches []Stretch, worst gap) {
	spans := p.a.stretches(p.bins)
	var quietRate, quietVariance float64
	for _, s := range spans {
		st := p.stretch(s)
		quietRate, quietVariance = max(quietRate, quietShare*slices.Max(st.Rate[:])), max(quietVariance, quietShare*slices.Max(st.Variance[:]))
	}
	worst.verdict = Agree
	for i, s := range spans {
		if s.first >= s.end {
			continue
		}
		st := p.stretch(s)
		gaps := p.gaps(i, s, st, max(slices.Max(st.Rate[:]), quietRate), max(slices.Max(st.Variance[:]), quietVariance))
		for j := range gaps {
			gaps[j].judge(len(gaps) * len(spans))
		}
		own := slices.MaxFunc(gaps, compareGaps)
		if compareGaps(own, worst) > 0 {
			worst = own
		}
		st.Verdict = own.verdict
		if i > 0 || len(spans) == 1 { // the first span is the whole run
			stretches = append(stretches, st)
		}
	}
	return stretches, worst
}

// gaps measures the i-th stretch. Its tolerances are shares of the given rate and variance.
func (p trialPair) gaps(i int, s span, st Stretch, rate, variance float64) []gap {
	bins, oneSpike := float64(s.end-s.first), p.Quantum/p.replicas
	var squares, noise float64
	for bin := s.first; bin < s.end; bin++ {
		squares, noise = squares+square(p.a.mean[bin]-p.b.mean[bin])/bins, noise+p.noise(bin)/bins
	}
	a, b := p.a.byStretch[i], p.b.byStretch[i]
	when := fmt.Sprintf("From %.7g to %.7g ms", st.From, st.To)
	long := bins >= longStretch*float64(p.bins)

	rates := newGap(st.Rate, a.rate, b.rate, RateTolerance*rate, long)
	rates.stdErr = max(rates.stdErr, oneSpike/bins)
	rates.text = fmt.Sprintf("%s the mean rates are %.4g against %.4g Hz", when, st.Rate[0], st.Rate[1])
	// The bins may all move together, so the course is given the error of a single one.
	course := gap{size: math.Sqrt(squares), stdErr: max(math.Sqrt(noise), oneSpike), dof: rates.dof, tolerance: CourseTolerance * rate}
	course.text = fmt.Sprintf("%s the trial means lie %.3g Hz apart, as a root mean square", when, course.size)
	if p.MeansOnly {
		return []gap{rates, course}
	}
	variances := newGap(st.Variance, a.variance, b.variance, (1-1/VarianceTolerance)*variance, long)
	variances.text = fmt.Sprintf("%s the trial variances are %.3g against %.3g Hz²", when, st.Variance[0], st.Variance[1])
	return []gap{rates, course, variances}
}
