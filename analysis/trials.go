package analysis

import (
	"fmt"
	"math"
	"slices"
)

// Trials holds the mean and the variance over replicas, bin by bin. The zero value is ready to use.
type Trials struct {
	count         int
	mean, squares []float64
}

// Add takes in one replica. All are cut to the length of the shortest.
func (t *Trials) Add(trace []float32) {
	if t.count == 0 {
		t.mean, t.squares = make([]float64, len(trace)), make([]float64, len(trace))
	}
	bins := min(len(trace), len(t.mean))
	t.mean, t.squares = t.mean[:bins], t.squares[:bins]
	t.count++
	for i, x := range trace[:bins] {
		before := float64(x) - t.mean[i]
		t.mean[i] += before / float64(t.count)
		t.squares[i] += before * (float64(x) - t.mean[i])
	}
}

// Count returns the number of replicas.
func (t *Trials) Count() int { return t.count }

// Mean returns the mean rate of each bin.
func (t *Trials) Mean() []float64 { return slices.Clone(t.mean) }

// Variance returns the unbiased variance of each bin in Hz², or zeros for a single replica.
func (t *Trials) Variance() []float64 {
	variance := make([]float64, len(t.squares))
	for i, sum := range t.squares {
		variance[i] = sum / float64(max(t.count-1, 1))
	}
	return variance
}

// The limits of CompareTrials' rule.
const (
	TrialTolerance    = 1.5 // standard errors
	VarianceTolerance = 1.5 // as a factor
	MinTrials         = 5
)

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
}

// CompareTrials judges the responses of two sources to one stimulus, over the bins that both have.
// Quantum is what one spike adds to a bin, 1000/(N·bin) Hz, or 0: no mean is taken to be known to
// better than one spike in all its replicas. The first rule that applies decides:
//
//  1. Inconclusive with fewer than MinTrials replicas, or if neither source varies.
//  2. Differ, if the distance exceeds twice TrialTolerance, or the ratio of the variances passes
//     VarianceTolerance by twice the standard error that it has in a single bin.
//  3. Agree, if the distance is within TrialTolerance and the ratio within VarianceTolerance.
//  4. Inconclusive otherwise.
func CompareTrials(a, b *Trials, quantum float64) TrialComparison {
	bins := min(len(a.mean), len(b.mean))
	varianceA, varianceB := a.Variance()[:bins], b.Variance()[:bins]
	countA, countB := float64(a.count), float64(b.count)
	var sum, used float64
	for i := range bins {
		if noise := varianceA[i]/countA + varianceB[i]/countB; noise > 0 {
			sum += square(a.mean[i]-b.mean[i]) / max(noise, square(quantum/min(countA, countB)))
			used++
		}
	}
	c := TrialComparison{Verdict: Inconclusive, Distance: math.Sqrt(sum / max(used, 1))}
	if x, y := mean(varianceA), mean(varianceB); x > 0 && y > 0 {
		c.VarianceRatio = x / y
	}
	measured := fmt.Sprintf("The trial means lie %.2f standard errors apart, and the ratio of the trial variances is %.2f",
		c.Distance, c.VarianceRatio)
	excess := math.Abs(math.Log(c.VarianceRatio)) - math.Log(VarianceTolerance)
	switch {
	case min(a.count, b.count) < MinTrials:
		c.Reason = fmt.Sprintf("A verdict on trials needs %d replicas.", MinTrials)
	case used == 0:
		c.Reason = "The trials do not vary, so there is no noise to measure their distance by."
	case c.Distance > 2*TrialTolerance, c.VarianceRatio > 0 && excess > 2*math.Sqrt(2/(countA-1)+2/(countB-1)):
		c.Verdict, c.Reason = Differ, measured+": more than noise explains."
	case c.Distance <= TrialTolerance && excess <= 0:
		c.Verdict = Agree
		c.Reason = fmt.Sprintf("%s: within %g standard errors and a factor of %g.", measured, TrialTolerance, VarianceTolerance)
	default:
		c.Reason = measured + ": only more replicas can tell whether that is noise."
	}
	return c
}
