// Package param declares each parameter once: the paper's in parameters.go, and the others in
// extended.go. Its flag, variable, file key, path, column, label, range check, schema and row in the
// manual all follow from that declaration.
//
// To add one, give the model a field with `omitempty`, declare the parameter with that Field, and
// use the field. Then `go test ./internal/config -run Generated -update` rewrites the generated files.
package param

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
)

// Spec describes a value that a user can give: a number, or a word if it has Choices.
type Spec struct {
	Name     string
	Unit     string
	Physical []string // "pA" or "nS", if it may also be given so where the neurons have a capacitance
	Default  string   // as a user would type it; empty if there is none
	Min, Max float64
	Whole    bool
	Mean     bool // of whole numbers: it may be fractional, but ranges and tables read it as they read a count
	Choices  []string
	Names    bool // its one value is a list of populations
	Help     string
	Synonyms []string // other names that files accept, mostly NEST's; "i-e pA" also implies a unit
	Needs    string   // what it applies to, if not to every point: "neuron = eif"
	Usual    *Usual

	// Field names the struct field that holds the parameter's value, as "Neuron.Tau", or one for each of
	// its owners. Unless the parameter is Standard, the field stays zero at the default, so that
	// `omitempty` keeps it out of the keys of stored results.
	Field string
	// ByRule marks a parameter that depends on others. Rules in internal/input/grid then set its
	// Field, and package model checks it.
	ByRule bool

	Owner    Owner // set by Declare
	Standard bool  // set by Declare: every summary has a column for it
}

// Usual is the range of magnitudes that models really use. A number outside it that is written
// without a unit was probably meant in OtherUnit, as in tau = 0.02.
type Usual struct {
	Min, Max  float64
	OtherUnit string
}

// Counts reports whether the parameter is a whole number, or a mean of such.
func (s Spec) Counts() bool { return s.Whole || s.Mean }

// IsUnusual reports whether a number without a unit was probably meant in Usual.OtherUnit.
func (s Spec) IsUnusual(x float64) bool {
	return s.Usual != nil && x != 0 && (math.Abs(x) < s.Usual.Min || math.Abs(x) > s.Usual.Max)
}

func atLeast(x float64, otherUnit string) *Usual { return &Usual{x, math.Inf(1), otherUnit} }
func atMost(x float64, otherUnit string) *Usual  { return &Usual{0, x, otherUnit} }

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
	if s.Names {
		return "names of populations"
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
	plain := strconv.FormatFloat(value+0, 'f', -1, 64) // adding 0 turns -0 into 0
	if size := math.Abs(value); size == 0 || size >= 1e-4 && size < 1e9 {
		return plain
	}
	if short := strconv.FormatFloat(value, 'g', -1, 64); len(short) < len(plain) {
		return short
	}
	return plain
}
