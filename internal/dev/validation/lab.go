package validation

import (
	"context"
	"fmt"
	"math"
	"strings"

	"github.com/mesosweep/mesosweep/analysis"
)

// lab is where one check runs and leaves its rows.
type lab struct {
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

func (l *lab) attempt(name string, work func()) {
	defer func() {
		switch r := recover().(type) {
		case nil:
		case failure:
			l.add(name, r.err.Error(), "no error", false)
		default:
			panic(r)
		}
	}()
	work()
}

// choose returns the value for a full or a short run.
func choose[T any](l *lab, full, short T) T {
	if l.short {
		return short
	}
	return full
}

func (l *lab) add(name, measured, limit string, pass bool) {
	l.rows = append(l.rows, Row{Check: l.check, Name: name, Measured: measured, Limit: limit, Pass: pass})
}

func quantity(value float64, unit string) string {
	return strings.TrimSpace(fmt.Sprintf("%.3g%s", value, unit))
}

// atMost fails on NaN too. The unit carries its own leading space.
func (l *lab) atMost(name string, value, limit float64, unit string) {
	l.add(name, quantity(value, unit), "≤ "+quantity(limit, unit), value <= limit)
}

// near wants a value within a share of another.
func (l *lab) near(name string, value, want, share float64, unit string) {
	l.add(name, fmt.Sprintf("%.6g%s", value, unit), fmt.Sprintf("%.6g%s ± %.2g%%", want, unit, 100*share), relative(value, want) <= share)
}

func (l *lab) rate(name string, s analysis.Spectrum, want, share float64) {
	l.near(name+": rate", s.Rate, want, share+choose(l, 0, 4*s.RateError/want), " Hz")
}

// distance wants two spectra within limit dB in all bands.
func (l *lab) distance(name string, a, b analysis.Bands, limit float64) {
	distance, floor, used := analysis.Distance(a, b)
	// Noise adds more than twice its floor to a distance about once in ten thousand times.
	limit += choose(l, 0, 2*floor)
	l.add(name, fmt.Sprintf("%.2f dB (floor %.2f)", distance, floor), fmt.Sprintf("≤ %.2g dB", limit),
		distance <= limit && used == analysis.BandCount)
}

func relative(value, want float64) float64 { return math.Abs(value/want - 1) }
