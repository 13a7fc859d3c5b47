package validation

import (
	"context"
	"fmt"
	"math"
	"strings"

	"github.com/mesosweep/mesosweep/analysis"
)

// The short runs widen a limit by the noise that they measure, but only up to these bounds, so that
// a trace with far too much noise cannot pass by being noisy. A run of 20 s has 9 segments, for
// which the floor between two sound runs is about 0.85 dB.
const (
	maxFloor     = 1.0  // dB
	maxRateError = 0.01 // of the rate; the Poisson error of 200 neurons at 5 Hz over 20 s is 0.007
)

// validator runs one check, and collects its rows.
type validator struct {
	ctx   context.Context
	short bool
	check string
	runs  *runCache
	rows  []Row
}

// failure ends a check early. It never leaves this package: attempt turns it into a row.
type failure struct{ err error }

func require(err error) {
	if err != nil {
		panic(failure{err})
	}
}

func must[T any](value T, err error) T {
	require(err)
	return value
}

// attempt runs the work, and records an error that ends it as a failed row of that name.
func (v *validator) attempt(name string, work func()) {
	defer func() {
		switch r := recover().(type) {
		case nil:
		case failure:
			v.add(name, r.err.Error(), "no error", false)
		default:
			panic(r)
		}
	}()
	work()
}

// choose returns the value for a full or a short run.
func choose[T any](v *validator, full, short T) T {
	if v.short {
		return short
	}
	return full
}

func (v *validator) add(name, measured, limit string, pass bool) {
	v.rows = append(v.rows, Row{Check: v.check, Name: name, Measured: measured, Limit: limit, Pass: pass})
}

func quantity(value float64, unit string) string {
	return strings.TrimSpace(fmt.Sprintf("%.3g%s", value, unit))
}

// atMost fails on NaN too. The unit carries its own leading space.
func (v *validator) atMost(name string, value, limit float64, unit string) {
	v.add(name, quantity(value, unit), "≤ "+quantity(limit, unit), value <= limit)
}

// near wants a value within a share of another.
func (v *validator) near(name string, value, want, share float64, unit string) {
	v.add(name, fmt.Sprintf("%.6g%s", value, unit), fmt.Sprintf("%.6g%s ± %.2g%%", want, unit, 100*share), relative(value, want) <= share)
}

// withinFactor wants two values no further apart than a factor.
func (v *validator) withinFactor(name string, value, want, factor float64, unit string) {
	v.add(name, quantity(value, unit), fmt.Sprintf("%s, within a factor of %g", quantity(want, unit), factor), value <= factor*want && want <= factor*value)
}

// rate wants a spectrum's mean rate within a share of the wanted one.
func (v *validator) rate(name string, s analysis.Spectrum, want, share float64) {
	v.near(name+": rate", s.Rate, want, share+choose(v, 0, 4*min(s.RateError/want, maxRateError)), " Hz")
}

// distance wants two spectra within limit dB in all bands.
func (v *validator) distance(name string, a, b analysis.Bands, limit float64) {
	distance, floor, used := analysis.Distance(a, b)
	// Noise adds more than twice its floor to a distance about once in ten thousand times.
	limit += choose(v, 0, 2*min(floor, maxFloor))
	v.add(name, fmt.Sprintf("%.2f dB (floor %.2f)", distance, floor), fmt.Sprintf("≤ %.2g dB", limit),
		distance <= limit && used == analysis.BandCount)
}

func relative(value, want float64) float64 { return math.Abs(value/want - 1) }
