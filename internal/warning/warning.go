// Package warning is the one form of a reason why a result may be wrong, and the list of its codes.
package warning

import (
	"fmt"
	"maps"
	"math"
)

// Code names the cause of a warning. Scripts test for it, so a released code never changes.
// The comments of the constants make up the manual's page: `go test ./internal/warning -update` rewrites it.
type Code string

// Uncoded means that the warning was stored as a bare sentence, by a release that had no codes.
const Uncoded Code = "uncoded"

// Values holds the numbers behind a warning, by names that end in their unit, as "rate_hz".
type Values map[string]float64

// Warning is a cause, its numbers, and a sentence that says what to do about it.
type Warning struct {
	Code   Code   `json:"code"`
	Source string `json:"source,omitempty"` // the engine or "recording", if it concerns only one
	// Cause is the code of another warning that this one follows from. Lists show only that one, if the point has it.
	Cause  Code   `json:"cause,omitempty"`
	Values Values `json:"values,omitempty"`
	Text   string `json:"text"`
}

// New formats a warning. It leaves out the values that are not finite, which JSON cannot hold.
func New(code Code, values Values, format string, args ...any) Warning {
	values = maps.Clone(values)
	maps.DeleteFunc(values, func(_ string, v float64) bool { return math.IsNaN(v) || math.IsInf(v, 0) })
	return Warning{Code: code, Values: values, Text: fmt.Sprintf(format, args...)}
}

// From returns the warning with its Source set.
func (w Warning) From(source string) Warning {
	w.Source = source
	return w
}

// Kind is equal for warnings that have the same cause and source, whatever their numbers. Without a
// code, only identical sentences are known to be of one kind.
func (w Warning) Kind() string {
	if w.Code == Uncoded {
		return w.Text
	}
	return string(w.Code) + " " + w.Source
}

// FromTexts reads warnings that are stored as sentences with their details beside them. Early
// releases stored no details, and then every sentence becomes an Uncoded warning.
func FromTexts(texts []string, details []Warning) []Warning {
	if len(details) >= len(texts) {
		return details
	}
	warnings := make([]Warning, len(texts))
	for i, text := range texts {
		warnings[i] = Warning{Code: Uncoded, Text: text}
	}
	return warnings
}

// Texts returns the sentence of each warning.
func Texts(warnings []Warning) []string {
	var texts []string
	for _, w := range warnings {
		texts = append(texts, w.Text)
	}
	return texts
}
