package recording

import (
	"math"

	"github.com/mesosweep/mesosweep/internal/input/textfile"
	"github.com/mesosweep/mesosweep/internal/param"
	"github.com/mesosweep/mesosweep/internal/portable"
	"github.com/mesosweep/mesosweep/internal/warning"
)

// samples is a rate trace as its file has it.
type samples struct {
	path        string
	rate        []float32
	times       int     // how many were given
	first, last float64 // ms
	warnings    []warning.Warning
}

// addTime reports whether the time follows the others at their spacing, give or take rounding in print.
func (s *samples) addTime(ms float64) bool {
	const tolerance = 0.35
	if s.times == 0 {
		s.first = ms
	}
	gap, mean := ms-s.last, (s.last-s.first)/float64(s.times-1)
	even := s.times == 0 || gap > 0 && (s.times == 1 || math.Abs(gap-mean) <= tolerance*max(gap, mean))
	s.last, s.times = ms, s.times+1
	return even
}

func (s *samples) addRate(hz float64) error {
	if len(s.rate) == param.MaxRecordingBins {
		return param.Errorf("the trace is too long: the limit is %s values", param.Format(param.MaxRecordingBins))
	}
	s.rate = append(s.rate, float32(hz))
	if hz >= rateSpec.Min && hz <= rateSpec.Max {
		return nil
	}
	return rateSpec.Check(hz)
}

const unevenTimes = "the times of a rate trace must rise evenly, and this one does not: is a row missing, repeated or out of order?"

func readSamples(t *textfile.Table, l layout) (*samples, error) {
	s := &samples{path: t.Path}
	times, groups := param.Spec{Name: timeSpec.Name, Max: math.Inf(1)}, groupWatch{column: l.column[group]}
	for t.Next() {
		if groups.changes(t) {
			return nil, t.Errorf("the column %q has a second value: keep the rows of one", t.Columns[groups.column].Name)
		}
		if at := l.column[time]; at != absent {
			x, err := t.Number(at, &times)
			if err != nil {
				return nil, err
			}
			if !s.addTime(x * l.msPerTime) {
				return nil, t.Errorf(unevenTimes)
			}
		}
		x, err := t.Number(l.column[rate], &rateSpec)
		if err != nil {
			return nil, err
		}
		if err := s.addRate(x * l.hzPerValue); err != nil {
			return nil, t.Errorf("%v", err)
		}
	}
	return s, t.Err()
}

// spacing returns the ms between samples.
func (s *samples) spacing(o Options) (float64, error) {
	if s.times == 0 {
		if o.TraceBin == 0 {
			return 0, param.Errorf("%s is a rate trace without times: give the ms between its values with --trace-bin", s.path)
		}
		return o.TraceBin, nil
	}
	bin := portable.Significant((s.last-s.first)/float64(s.times-1), 6)
	if o.TraceBin != 0 && o.TraceBin != o.Bin && math.Abs(bin/o.TraceBin-1) > 1e-3 {
		return 0, param.Errorf("the times in %s are %g ms apart, but --trace-bin says %g ms", s.path, bin, o.TraceBin)
	}
	if !(bin >= 1e-6 && bin <= param.Bin.Max) {
		return 0, param.Errorf("the times in %s are %g ms apart: allowed is 1e-06 to %g ms; check the unit of time", s.path, bin, param.Bin.Max)
	}
	return bin, nil
}

func (s *samples) finish(o Options) (Trace, error) {
	if len(s.rate) < 2 {
		return Trace{}, param.Errorf("%s has %d values: a rate trace needs more", s.path, len(s.rate))
	}
	bin, err := s.spacing(o)
	if err != nil {
		return Trace{}, err
	}
	length := float64(len(s.rate))
	position := func(seconds *float64, fallback float64) int {
		if seconds == nil {
			return int(fallback)
		}
		return int(min(max(math.Round((*seconds*1000-s.first)/bin), 0), length))
	}
	from, to := position(o.From, 0), position(o.To, length)
	t := Trace{Rate: s.rate[from:to], Bin: bin, Start: (s.first + float64(from)*bin) / 1000, Warnings: s.warnings}
	switch merged := math.Round(o.Bin / bin); {
	case math.Abs(o.Bin/bin-merged) < 1e-4*merged:
		t.Rate, t.Bin = average(t.Rate, int(merged)), o.Bin
	case bin < param.Bin.Min:
		t.Rate, t.Bin = average(t.Rate, int(merged)), merged*bin
	}
	if len(t.Rate) == 0 {
		return Trace{}, param.Errorf("no whole bin of %s is left: it spans %g to %g s; check --from, --to and the unit of time", s.path, s.first/1000, (s.first+length*bin)/1000)
	}
	if t.Bin != o.Bin {
		t.Warnings = append(t.Warnings, warning.New(warning.RecordingBinChanged, warning.Values{"bin_ms": t.Bin},
			"the trace's bins of %g ms do not divide %g ms, so bins of %g ms are used", bin, o.Bin, t.Bin))
	}
	return t, nil
}

// average replaces each group of values by its mean, in place.
func average(rate []float32, group int) []float32 {
	for i := range len(rate) / group {
		var sum float64
		for _, x := range rate[i*group : (i+1)*group] {
			sum += float64(x)
		}
		rate[i] = float32(sum / float64(group))
	}
	return rate[:len(rate)/group]
}
