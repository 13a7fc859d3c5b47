package paper

import (
	"fmt"
	"math"
	"strings"

	"github.com/mesosweep/mesosweep/internal/report"
)

// minStdErrs is how many standard errors make a difference real.
const minStdErrs = 3

// estimate is a number with its standard error. Its value is NaN if the data are missing.
type estimate struct{ value, stdErr float64 }

var unknown = estimate{value: math.NaN()}

func (e estimate) known() bool {
	sum := e.value + e.stdErr
	return !math.IsNaN(sum) && !math.IsInf(sum, 0)
}

func (e estimate) String() string {
	if !e.known() {
		return "unknown"
	}
	decimals := min(max(int(math.Ceil(-math.Log10(max(e.stdErr, 1e-9)/2))), 0), 4)
	return strings.ReplaceAll(fmt.Sprintf("%.*f ± %.*f", decimals, e.value, decimals, e.stdErr), "-", "−")
}

func (e estimate) minus(other estimate) estimate {
	return estimate{e.value - other.value, math.Hypot(e.stdErr, other.stdErr)}
}

func (e estimate) decibels() estimate {
	return estimate{10 * math.Log10(e.value), 10 / math.Ln10 * e.stdErr / e.value}
}

// above judges the claim that the value exceeds a bound.
func (e estimate) above(bound float64) string {
	switch {
	case e.value-minStdErrs*e.stdErr > bound:
		return report.Holds
	case e.value+minStdErrs*e.stdErr < bound:
		return report.Differs
	}
	return report.Inconclusive
}

// near judges the claim that the value lies within a tolerance of the target.
func (e estimate) near(target, tolerance float64) string {
	return estimate{tolerance - math.Abs(e.value-target), e.stdErr}.above(0)
}

// falling judges the claim that a list falls: it must do so from end to end, and rise nowhere.
func falling(list []estimate) string {
	if len(list) < 2 {
		return report.Inconclusive
	}
	verdict := list[0].minus(list[len(list)-1]).above(0)
	for i := 1; i < len(list); i++ {
		if step := list[i-1].minus(list[i]); step.above(0) == report.Differs || !step.known() {
			verdict = both(verdict, step.above(0))
		}
	}
	return verdict
}

// both judges a claim that has two parts.
func both(a, b string) string {
	if a == report.Differs || b == report.Holds {
		return a
	}
	return b
}

// slope fits a straight line to estimates that lie one unit apart.
func slope(list []estimate) estimate {
	var fit estimate
	spread := 0.0
	for i, e := range list {
		x := float64(i) - float64(len(list)-1)/2
		fit.value, fit.stdErr, spread = fit.value+x*e.value, fit.stdErr+x*x*e.stdErr*e.stdErr, spread+x*x
	}
	return estimate{fit.value / spread, math.Sqrt(fit.stdErr) / spread}
}
