package model

import (
	"errors"
	"slices"
	"strings"
)

// Faults of a valid model. Trying again cannot help.
var (
	ErrNoFixedPoint = errors.New("no fixed point")
	ErrRunaway      = errors.New("the rate ran away")
	ErrUnsupported  = errors.New("outside what the method can do")
	// ErrBeyondMethod means that no closure holds, so that theory and the SFP have no answer.
	ErrBeyondMethod = errors.New("beyond the method")
)

var faults = []error{ErrNoFixedPoint, ErrRunaway, ErrUnsupported, ErrBeyondMethod}

// IsFault reports whether an error is one of the faults of a valid model.
func IsFault(err error) bool {
	return slices.ContainsFunc(faults, func(fault error) bool { return errors.Is(err, fault) })
}

// Fault is an error that was stored or sent as text. It still matches the fault that it wrapped.
type Fault string

func (f Fault) Error() string { return string(f) }

// Is serves errors.Is.
func (f Fault) Is(target error) bool {
	return slices.Contains(faults, target) && strings.Contains(string(f), target.Error())
}
