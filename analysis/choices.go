package analysis

import (
	"math"

	"gonum.org/v1/gonum/stat/distuv"
)

// Choices sums up the trials of a decision. The zero value is ready to use.
type Choices struct {
	Decided, First, Undecided int // First counts the choices of the first alternative
	sum, squares              float64
}

// Add takes in a trial that ended with a choice after the given time.
func (c *Choices) Add(first bool, time float64) {
	c.Decided, c.sum, c.squares = c.Decided+1, c.sum+time, c.squares+time*time
	if first {
		c.First++
	}
}

// Share returns that of the first alternative among the decided trials, with Wilson's 95% interval. It is
// NaN if there are none.
func (c Choices) Share() (share, low, high float64) {
	const z = 1.96
	n := float64(c.Decided)
	share = float64(c.First) / n
	centre, half := (share+z*z/(2*n))/(1+z*z/n), z*math.Sqrt(share*(1-share)/n+z*z/(4*n*n))/(1+z*z/n)
	return share, min(max(centre-half, 0), share), max(min(centre+half, 1), share)
}

// Time returns the mean time of the decided trials, with its 95% interval, which needs two of them.
func (c Choices) Time() (mean, low, high float64) {
	mean, standardError := c.meanTime()
	if c.Decided < 2 {
		return mean, math.NaN(), math.NaN()
	}
	half := rounded(distuv.StudentsT{Sigma: 1, Nu: float64(c.Decided - 1)}.Quantile(0.975)) * standardError
	return mean, mean - half, mean + half
}

func (c Choices) meanTime() (mean, standardError float64) {
	n := float64(c.Decided)
	return c.sum / n, math.Sqrt(max(c.squares-c.sum*c.sum/n, 0) / (n - 1) / n)
}

// The limits of CompareChoices.
const (
	ChoiceTolerance = 0.1  // in a share of the trials
	TimeTolerance   = 0.15 // as a share of the check's mean time
)

// CompareChoices judges the choices, the times and the undecided trials of a against those of its check b.
func CompareChoices(a, b Choices) (Verdict, string) {
	all := []Measure{shareMeasure("the share of undecided trials", a.Undecided, a.Decided, b.Undecided, b.Decided)}
	if a.Decided > 0 && b.Decided > 0 {
		times := Measure{Name: "the mean reaction time", Unit: " ms"}
		times.Values[0], times.Errors[0] = a.meanTime()
		times.Values[1], times.Errors[1] = b.meanTime()
		times.Tolerance = TimeTolerance * times.Values[1]
		all = append([]Measure{shareMeasure("the share of the first choice", a.First, a.Decided-a.First, b.First, b.Decided-b.First), times}, all...)
	}
	return CompareMeasures(all...)
}

// shareMeasure takes the hits and the misses of each source. Its errors are those of Agresti and Caffo (2000).
func shareMeasure(name string, hitsA, missesA, hitsB, missesB int) Measure {
	m := Measure{Name: name, Tolerance: ChoiceTolerance}
	for i, counts := range [2][2]int{{hitsA, missesA}, {hitsB, missesB}} {
		hits, n := float64(counts[0]), float64(counts[0]+counts[1])
		cautious := (hits + 1) / (n + 2)
		m.Values[i], m.Errors[i] = hits/n, math.Sqrt(cautious*(1-cautious)/(n+2))
	}
	return m
}
