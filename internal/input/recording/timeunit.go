package recording

import (
	"cmp"
	"math"

	"github.com/mesosweep/mesosweep/internal/param"
)

// parseTimeUnit returns the ms in a unit such as "s", "0.1ms" or "30kHz".
func parseTimeUnit(text string) (float64, error) {
	quantity := text
	if param.IsUnit(text) {
		quantity = "1" + text
	}
	var ms float64
	if step, unit, err := (param.Spec{Unit: "ms"}).Parse(quantity); err == nil && unit != "" {
		ms, _ = step.Float64()
	} else if frequency, unit, err := (param.Spec{Unit: "kHz"}).Parse(text); err == nil && unit != "" {
		kHz, _ := frequency.Float64()
		ms = 1 / kHz
	}
	if ms < 1e-9 || ms > 1e7 {
		return 0, param.Errorf("time-unit = %q is unknown: choose s, ms, us, the length of a step, as 0.1ms, or a sampling rate, as 30kHz", text)
	}
	return ms, nil
}

func (r *reader) readTimeUnit(t *table, l *layout) (err error) {
	if t.samplingRate > 0 {
		return r.useSamplingRate(t, l)
	}
	declared := l.columns[l.find(timeRole)].unit
	if r.TimeUnit == "" {
		declared = cmp.Or(declared, l.usualUnit)
	}
	inSteps := declared == "steps" || declared == "samples"
	l.msPerTime, l.timeUnit = r.msPerTime, r.TimeUnit
	switch {
	case inSteps && (r.TimeUnit == "" || param.IsUnit(r.TimeUnit)):
		return Ambiguous("%s: times are in %s, whose length the file does not hold: give it, as --time-unit 0.1ms, or the sampling rate, as --time-unit 30kHz", t.path, declared)
	case declared == "" && r.TimeUnit == "":
		return Ambiguous("%s: the unit of time is not stated: give --time-unit s, ms or us, a step such as 0.1ms, or a sampling rate such as 30kHz", t.path)
	case inSteps || declared == "":
		return nil
	}
	l.timeUnit = declared
	if l.msPerTime, err = parseTimeUnit(declared); err != nil {
		return t.Errorf("%q is not a unit of time: use s, ms or us", declared)
	}
	if r.TimeUnit != "" && r.msPerTime != l.msPerTime {
		return t.Errorf("the header gives times in %s, but --time-unit says %s", declared, r.TimeUnit)
	}
	return nil
}

// useSamplingRate takes the rate that a sorter's files declare. A flag may repeat it, as the round
// number that a calibrated rate is close to.
func (r *reader) useSamplingRate(t *table, l *layout) error {
	l.msPerTime, l.timeUnit = 1000/t.samplingRate, param.Format(t.samplingRate)+" Hz"
	if r.TimeUnit != "" && math.Abs(r.msPerTime/l.msPerTime-1) > 1e-3 {
		return param.Errorf("%s gives a sampling rate of %s, but --time-unit says %s: leave the flag out, or correct the file", t.sampledIn, l.timeUnit, r.TimeUnit)
	}
	return nil
}
