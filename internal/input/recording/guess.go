package recording

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/stat"
)

// minEvidence is how many rows it takes to show a pattern: fewer could be neurons that fire in turn.
const minEvidence = 10

// reading is one way to understand the columns of a table that does not name them.
type reading struct {
	roles   []role
	meaning string
}

var (
	spikeTimes     = reading{[]role{timeRole}, "spike times"}
	rates          = reading{[]role{rateRole}, "a population's rate in Hz"}
	neuronThenTime = reading{[]role{neuronRole, timeRole}, "a neuron and the time of its spike"}
	timeThenNeuron = reading{[]role{timeRole, neuronRole}, "the time of a spike and its neuron"}
	timeThenRate   = reading{[]role{timeRole, rateRole}, "a time and a population's rate in Hz"}
	indexThenTime  = reading{[]role{skipRole, timeRole}, "a row number and the time of a spike"}
)

// guess gives roles to columns without known names, if the first rows fit one reading alone.
func (r *reader) guess(t *table, l *layout) error {
	var open []int
	for i, c := range l.columns {
		if c.role == unknownRole {
			open = append(open, i)
		}
	}
	var fits []reading
	switch {
	case len(open) > 2 || len(open) == 0 || t.isRagged():
		return wideTableQuestion(t)
	case len(open) == 1:
		fits = r.singleReadings(l.columns[open[0]], t.sampleNumbers(open[0]))
	case t.namesColumns():
		// Names that mean nothing to us still mean something, so the numbers alone must not decide.
		fits = []reading{neuronThenTime, timeThenNeuron, timeThenRate}
	case hasExtension(t.path, ".ras") && couldBeNeurons(t.sampleNumbers(open[1])) && t.hasDecimals(open[0]):
		fits, l.usualUnit = []reading{timeThenNeuron}, "s" // Auryn's format
	default:
		fits = pairReadings(t, open[0], open[1])
	}
	if len(fits) > 1 {
		return question(t.path, fits...)
	}
	for i, at := range open {
		l.columns[at].role = fits[0].roles[i]
	}
	l.guessed = true
	return nil
}

// question asks which of several readings is meant.
func question(path string, readings ...reading) error {
	var choices []string
	for _, r := range readings {
		var roles []string
		for _, role := range r.roles {
			roles = append(roles, string(role))
		}
		choices = append(choices, fmt.Sprintf("for %s, give --columns %s", r.meaning, strings.Join(roles, ",")))
	}
	return Ambiguous("%s: it is unclear what the rows hold: %s", path, strings.Join(choices, "; "))
}

// singleReadings takes a column that never falls, and has a unit of time, for spike times. Any
// other is read as a rate, which is checked again once it has been read whole.
func (r *reader) singleReadings(c column, values []float64) []reading {
	_, err := parseTimeUnit(c.unit)
	switch {
	case err == nil, r.TimeUnit != "" && slices.IsSorted(values) && !isConstant(values):
		return []reading{spikeTimes}
	case c.unit != "":
		return []reading{spikeTimes, rates}
	}
	return []reading{rates}
}

// pairReadings returns the readings that fit two columns.
func pairReadings(t *table, first, second int) []reading {
	a, b := t.sampleNumbers(first), t.sampleNumbers(second)
	// NEST's .gdf has the neuron first, but other programs use the name too, for the other order.
	if hasExtension(t.path, ".gdf") && couldBeNeurons(a) && (!areWhole(b) || t.hasDecimals(second) && !t.hasDecimals(first) || followsClock(b) && (!slices.IsSorted(a) || numbersRows(a))) {
		return []reading{neuronThenTime}
	}
	if isEvenlySpaced(a) {
		switch {
		case numbersRows(a) && mostlyRises(b):
			return []reading{indexThenTime, neuronThenTime, timeThenRate}
		case couldBeNeurons(b) && !isConstant(b) && !hasCommonStep(b):
			return []reading{timeThenNeuron, timeThenRate}
		}
		return []reading{timeThenRate}
	}
	switch {
	case !couldBeNeurons(a) && !couldBeNeurons(b):
		return []reading{timeThenRate}
	case couldBeNeurons(a) && !areWhole(b):
		return []reading{neuronThenTime}
	case couldBeNeurons(b) && !areWhole(a) && (len(b) < minEvidence || !hasCommonStep(b) || !couldBeTrace(a)):
		return []reading{timeThenNeuron}
	}
	var fits []reading
	if couldBeNeurons(a) {
		fits = append(fits, neuronThenTime)
	}
	if couldBeNeurons(b) {
		fits = append(fits, timeThenNeuron)
	}
	if len(fits) < 2 || couldBeTrace(a) {
		fits = append(fits, timeThenRate)
	}
	return fits
}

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
