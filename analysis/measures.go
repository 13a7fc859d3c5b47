package analysis

import (
	"fmt"
	"math"

	"github.com/mesosweep/mesosweep/internal/portable"
)

// Measure is one number as two sources give it.
type Measure struct {
	Name, Unit     string
	Values, Errors [2]float64 // the errors are standard errors
	Tolerance      float64    // of the difference
	// Logarithmic says that the errors and the tolerance are those of the values' logarithms.
	Logarithmic bool
}

// verdict follows the rule of Compare.
func (m Measure) verdict() Verdict {
	distance, floor := math.Abs(m.Values[0]-m.Values[1]), math.Hypot(m.Errors[0], m.Errors[1])
	if m.Logarithmic {
		distance = math.Abs(math.Log(m.Values[0] / m.Values[1]))
	}
	switch beyond := distance*distance-floor*floor > m.Tolerance*m.Tolerance; {
	case beyond && distance > 3*floor:
		return Differ
	case !beyond && floor <= m.Tolerance:
		return Agree
	}
	return Inconclusive
}

// CompareMeasures returns the worst verdict on the measures, with a sentence that gives the reason.
func CompareMeasures(all ...Measure) (verdict Verdict, reason string) {
	describe := func(m Measure) string {
		return fmt.Sprintf("%s is %g against %g%s", m.Name, portable.Significant(m.Values[0], 3), portable.Significant(m.Values[1], 3), m.Unit)
	}
	verdict, reason = Agree, "Within the tolerances"
	for _, m := range all {
		switch own := m.verdict(); {
		case own == Differ:
			return Differ, "Beyond the tolerance and beyond chance, " + describe(m) + "."
		case own == Inconclusive && verdict == Agree:
			verdict, reason = Inconclusive, "Only more data can tell whether this is within the tolerance: "+describe(m)
		case verdict == Agree:
			reason += ", " + describe(m)
		}
	}
	return verdict, reason + "."
}
