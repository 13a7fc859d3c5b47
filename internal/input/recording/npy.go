package recording

import (
	"fmt"
	"slices"

	"github.com/mesosweep/mesosweep/internal/input/textfile"
	"github.com/mesosweep/mesosweep/internal/param"
	"github.com/mesosweep/mesosweep/internal/warning"
)

// readNPY reads a vector of rates, times beside rates, or the first trace of an array of replicas
// by populations by bins.
func readNPY(f *textfile.File, o Options) (*samples, error) {
	a, err := openArray(f, f.Path)
	if err != nil {
		return nil, err
	}
	if len(a.shape) == 0 || a.unread == 0 {
		return nil, param.Errorf("%s has the shape %v: it holds no trace", f.Path, a.shape)
	}
	length, traces, last := slices.Max(a.shape), 1, a.shape[len(a.shape)-1]
	if len(a.shape) == 3 && last > 1 {
		length = last
	}
	for _, n := range a.shape {
		traces *= n
	}
	traces /= length
	if len(a.shape) > 3 || traces > 1 && last != length && (len(a.shape) != 2 || traces != 2) {
		return nil, param.Errorf("%s has the shape %v: a trace is a vector, times beside rates, or replicas × populations × bins", f.Path, a.shape)
	}
	s := &samples{path: f.Path}
	interleaved := (last == length) == a.fortran
	if len(a.shape) == 2 && traces == 2 {
		return s, s.readPair(a, length, interleaved, o)
	}
	if traces > 1 {
		s.warnings = append(s.warnings, warning.New(warning.RecordingTracesUnused, warning.Values{"traces": float64(traces)},
			"%s has the shape %v: only the first of its %d traces is used", f.Path, a.shape, traces))
	}
	for i := range length {
		skipped := 0
		if interleaved && i > 0 {
			skipped = traces - 1
		}
		if err := s.readRate(a, skipped); err != nil {
			return nil, err
		}
	}
	return s, nil
}

func (s *samples) readRate(a *array, skipped int) error {
	x, err := a.next()
	for ; skipped > 0 && err == nil; skipped-- {
		x, err = a.next()
	}
	if err != nil {
		return err
	}
	if err := s.addRate(x); err != nil {
		return fmt.Errorf("%s, at index %d: %w", s.path, len(s.rate)-1, err)
	}
	return nil
}

func (s *samples) readPair(a *array, length int, interleaved bool, o Options) error {
	msPerTime, unitErr := parseTimeUnit(o.TimeUnit)
	if unitErr != nil {
		msPerTime = 1
	}
	for i := range length {
		x, err := a.next()
		if err != nil {
			return err
		}
		if !s.addTime(x * msPerTime) {
			return param.Errorf("%s has the shape %v, which is read as times beside rates, but the times do not rise evenly at index %d: save one trace alone, or spikes as CSV", s.path, a.shape, i)
		}
		if interleaved {
			if err := s.readRate(a, 0); err != nil {
				return err
			}
		}
	}
	for len(s.rate) < length {
		if err := s.readRate(a, 0); err != nil {
			return err
		}
	}
	if unitErr != nil {
		return param.Errorf("%s holds times, whose unit is not stated: give --time-unit s, ms or us", s.path)
	}
	return nil
}
