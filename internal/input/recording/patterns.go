package recording

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
)

// minEvidence is how many rows it takes to show a pattern: fewer could be neurons that fire in turn.
const minEvidence = 10

func areWhole(values []float64) bool {
	return !slices.ContainsFunc(values, func(x float64) bool { return x != math.Trunc(x) })
}

func couldBeNeurons(values []float64) bool {
	return !slices.ContainsFunc(values, func(x float64) bool { return neuronSpec.Check(x) != nil })
}

func isConstant(values []float64) bool {
	return !slices.ContainsFunc(values, func(x float64) bool { return x != values[0] })
}

// numbersRows reports whether enough values count up by one for that to be no accident.
func numbersRows(values []float64) bool { return len(values) >= minEvidence && countsUp(values) }

func countsUp(values []float64) bool {
	for i, x := range values {
		if x != math.Trunc(values[0])+float64(i) {
			return false
		}
	}
	return true
}

// hasCommonStep reports whether whole numbers differ only by multiples of 2 or more, as rates that
// count spikes do. The numbers of neurons do so only in the file of one thread or rank.
func hasCommonStep(values []float64) bool {
	var step int64
	for _, x := range values {
		step = gcd(step, int64(math.Abs(x-values[0])))
	}
	return step > 1
}

func gcd(a, b int64) int64 {
	for b != 0 {
		a, b = b, a%b
	}
	return a
}

// followsClock reports whether the values rise with the row, give or take the disorder within the
// slices of time in which a simulator writes its spikes.
func followsClock(values []float64) bool {
	rows := make([]float64, len(values))
	for i := range rows {
		rows[i] = float64(i)
	}
	return slices.IsSorted(values) || stat.Correlation(rows, values, nil) > 0.9
}

// mostlyRises reports whether four changes in five go up. A rate goes up about as often as down,
// and spike times fall only where the next neuron's begin.
func mostlyRises[T float32 | float64](values []T) bool {
	var rises, falls int
	for i := 1; i < len(values); i++ {
		if values[i] > values[i-1] {
			rises++
		} else if values[i] < values[i-1] {
			falls++
		}
	}
	return rises >= minEvidence && rises >= 4*falls
}

// isEvenlySpaced allows one gap in ten to be wrong, so that a trace with missing rows is refused
// as such, and not taken for spikes.
func isEvenlySpaced(times []float64) bool {
	if len(times) < minEvidence {
		return false
	}
	gaps := sortedGaps(times)
	low, high := gaps[len(gaps)/20], gaps[len(gaps)-1-len(gaps)/20]
	return gaps[0] >= 0 && low > 0 && high-low <= 1.5*spacingTolerance*high
}

// couldBeTrace reports whether times could be those of a rate trace from which rows are missing:
// they rise, and mostly by one step.
func couldBeTrace(times []float64) bool {
	gaps := sortedGaps(times)
	return len(gaps) == 0 || gaps[0] > 0 && gaps[len(gaps)/2] < 2*gaps[0]
}

func sortedGaps(times []float64) (gaps []float64) {
	for i := 1; i < len(times); i++ {
		gaps = append(gaps, times[i]-times[i-1])
	}
	slices.Sort(gaps)
	return gaps
}
