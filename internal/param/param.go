// Package param declares each parameter once: its name, unit, default, range and help. Flags, file
// keys, sweep axes, checks and the reference page all come from these declarations.
package param

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
)

// Spec declares one parameter. It is a number unless it has Choices.
type Spec struct {
	Name     string
	Unit     string
	Default  string // as a user would type it; empty when the parameter is optional
	Min, Max float64
	Whole    bool
	Choices  []string
	Help     string
}

// Error is bad input: a value that no run could accept.
type Error struct{ Message string }

func (e *Error) Error() string { return e.Message }

// Errorf formats an Error.
func Errorf(format string, args ...any) error { return &Error{fmt.Sprintf(format, args...)} }

// Check refuses a number outside the range, naming the value, its unit and the range.
func (s Spec) Check(value float64) error {
	if value >= s.Min && value <= s.Max && (!s.Whole || value == math.Trunc(value)) {
		return nil
	}
	return Errorf("%s = %s is out of range: allowed is %s", s.Name, s.Quantity(value), s.Range())
}

// CheckChoice refuses a word that is not among the choices.
func (s Spec) CheckChoice(word string) error {
	if slices.Contains(s.Choices, word) {
		return nil
	}
	return Errorf("%s = %q is unknown: choose %s", s.Name, word, s.Range())
}

// Range describes the allowed values.
func (s Spec) Range() string {
	if len(s.Choices) > 0 {
		return strings.Join(s.Choices, ", ")
	}
	span := Format(s.Min) + " to " + s.Quantity(s.Max)
	if s.Whole {
		return "a whole number from " + span
	}
	return span
}

// Quantity writes a value with its unit.
func (s Spec) Quantity(value float64) string {
	return strings.TrimSpace(Format(value) + " " + s.Unit)
}

// Format writes a number in the shortest form that reads back the same.
func Format(value float64) string {
	plain := strconv.FormatFloat(value+0, 'f', -1, 64)
	if size := math.Abs(value); size == 0 || size >= 1e-4 && size < 1e9 {
		return plain
	}
	if short := strconv.FormatFloat(value, 'g', -1, 64); len(short) < len(plain) {
		return short
	}
	return plain
}
