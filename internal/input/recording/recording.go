// Package recording reads a user's own spikes or rate trace into a binned population rate.
package recording

import (
	"cmp"
	"os"
	"slices"

	"github.com/mesosweep/mesosweep/internal/input/textfile"
	"github.com/mesosweep/mesosweep/internal/param"
	"github.com/mesosweep/mesosweep/internal/warning"
	"github.com/mesosweep/mesosweep/solver/model"
)

// Options says what the files themselves may not.
type Options struct {
	TimeUnit string   // s, ms, us, or the length of a step such as 0.1ms; empty: from the header
	Bin      float64  // ms; 0 for the default
	N        int      // neurons recorded; 0 for as many as are seen
	From, To *float64 // s; nil for where the recording begins and ends
	TraceBin float64  // ms, of a rate trace without times; 0: not given
}

// Trace is a recording's population rate.
type Trace struct {
	Rate     []float32 // Hz
	Bin      float64   // ms; a rate trace keeps its own unless that divides the one asked for
	Start    float64   // s, on the recording's clock
	Neurons  int       // seen; 0 if the files do not name neurons
	Spikes   int64
	Raster   []model.Spike // the first seconds of the lowest neurons, in ms from Start
	Warnings []warning.Warning
}

// Read reads one rate trace, or the spikes of any number of files in any order. Its memory grows
// with the recording's duration, not with its spikes.
func Read(paths []string, o Options) (Trace, error) {
	o.Bin = cmp.Or(o.Bin, 0.5)
	if err := cmp.Or(o.check(), checkDistinct(paths)); err != nil {
		return Trace{}, err
	}
	counter := newCounter(o)
	for _, path := range paths {
		trace, err := readFile(path, o, counter)
		switch {
		case err != nil:
			return Trace{}, err
		case trace != nil && len(paths) > 1:
			return Trace{}, param.Errorf("%s is a rate trace, which cannot be joined with other files", path)
		case trace != nil:
			return trace.finish(o)
		}
	}
	return counter.finish(paths)
}

func (o Options) check() error {
	if o.TimeUnit != "" {
		if _, err := parseTimeUnit(o.TimeUnit); err != nil {
			return err
		}
	}
	for _, end := range []*float64{o.From, o.To} {
		if end != nil {
			if err := timeSpec.Check(*end); err != nil {
				return err
			}
		}
	}
	if o.From != nil && o.To != nil && *o.To <= *o.From {
		return param.Errorf("to = %g s is out of range: it must lie after from, %g s", *o.To, *o.From)
	}
	traceBin := param.Spec{Name: "trace-bin", Unit: "ms", Min: 1e-6, Max: param.Bin.Max}
	return cmp.Or(param.Bin.Check(o.Bin), traceBin.Check(cmp.Or(o.TraceBin, o.Bin)), param.N.Check(float64(cmp.Or(o.N, 1))))
}

func checkDistinct(paths []string) error {
	if len(paths) == 0 {
		return param.Errorf("name a file of spikes or a rate trace")
	}
	var seen []os.FileInfo
	for _, path := range paths {
		info, err := os.Stat(path)
		if err != nil {
			continue // reading it will say why
		}
		if slices.ContainsFunc(seen, func(other os.FileInfo) bool { return os.SameFile(info, other) }) {
			return param.Errorf("%s is named twice: its spikes would count double", path)
		}
		seen = append(seen, info)
	}
	return nil
}

// readFile returns a file's rate trace, or else counts its spikes.
func readFile(path string, o Options, counter *counter) (*samples, error) {
	f, err := textfile.Open(path)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	if f.HasPrefix(npyMagic) {
		return readNPY(f, o)
	}
	t, err := f.Table(func(name string) bool {
		key, _ := textfile.SplitUnit(name)
		return roleOf(key) != unknown
	})
	if err != nil || len(t.Columns) == 0 {
		return nil, err
	}
	l, err := layoutOf(t, o)
	switch {
	case err != nil:
		return nil, err
	case l.column[rate] != absent:
		return readSamples(t, l)
	}
	return nil, counter.read(t, l)
}
