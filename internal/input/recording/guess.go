package recording

import (
	"fmt"
	"slices"
	"strings"
)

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
	if hasExtension(t.path, ".gdf") && couldBeNeurons(a) {
		onlySecondHasDecimals := !areWhole(b) || t.hasDecimals(second) && !t.hasDecimals(first)
		onlySecondIsClock := followsClock(b) && (!slices.IsSorted(a) || numbersRows(a))
		if onlySecondHasDecimals || onlySecondIsClock {
			return []reading{neuronThenTime}
		}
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
	looksLikeCounts := len(b) >= minEvidence && hasCommonStep(b) && couldBeTrace(a)
	switch {
	case !couldBeNeurons(a) && !couldBeNeurons(b):
		return []reading{timeThenRate}
	case couldBeNeurons(a) && !areWhole(b):
		return []reading{neuronThenTime}
	case couldBeNeurons(b) && !areWhole(a) && !looksLikeCounts:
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
