// Package warning is the one form of a reason why a result may be wrong, and the list of its codes.
package warning

import (
	"fmt"
	"maps"
	"math"
)

// Code names the cause of a warning. Scripts test for it, so a released code never changes.
type Code string

// Values holds the numbers behind a warning, by names that end in their unit, as "rate_hz".
type Values map[string]float64

// Warning is a cause, its numbers, and a sentence that says what to do about it.
type Warning struct {
	Code   Code   `json:"code"`
	Values Values `json:"values,omitempty"`
	Text   string `json:"text"`
}

// New formats a warning. It leaves out the values that are not finite, which JSON cannot hold.
func New(code Code, values Values, format string, args ...any) Warning {
	values = maps.Clone(values)
	maps.DeleteFunc(values, func(_ string, v float64) bool { return math.IsNaN(v) || math.IsInf(v, 0) })
	return Warning{Code: code, Values: values, Text: fmt.Sprintf(format, args...)}
}

// Texts returns the sentence of each warning.
func Texts(warnings []Warning) []string {
	var texts []string
	for _, w := range warnings {
		texts = append(texts, w.Text)
	}
	return texts
}
