// Package recording reads a user's own spikes or rates into binned population rates.
//
// It follows one rule: a file is read by what it declares, in a header or by being of a known
// format, or by what the user states. Where two readings fit, the error is an *AmbiguityError that
// gives the flag for each.
package recording

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/mesosweep/mesosweep/internal/param"
	"github.com/mesosweep/mesosweep/internal/warning"
	"github.com/mesosweep/mesosweep/solver/model"
)

// Recording is the activity of a model's populations, in one or more trials. Where a trial has gaps,
// each unbroken stretch of it is a trial here.
type Recording struct {
	Bin         float64       // ms; it is the recording's own if that cannot have the one asked for
	Start       float64       // s, of the first trial, on the recording's clock
	Bins        []int         // by trial
	Populations []Activity    // in the order of Options.Populations
	Raster      []model.Spike // the first seconds of the lowest neurons, in ms from Start
	Warnings    []warning.Warning

	layouts    []fileLayout
	unobserved int64 // spikes that --observed and --exclude left out
}

// Activity is what was recorded of one population.
type Activity struct {
	Name     string
	Rates    [][]float32 // Hz, by trial; nil if the population was not recorded
	Size     int         // Population.N or, without that, the neurons that the recording shows, if any
	Recorded int         // the neurons that the rate is the mean of; 0 if that is not known
	Fired    int         // the neurons that fired; 0 if the files do not name neurons
	Spikes   int64

	// IsSubset is set if only M of the N neurons were recorded. The rest then needs spikes that name their neurons.
	IsSubset bool
	// SamplingNoise holds traces, in Hz, whose mean spectrum is what the rate of M neurons has beyond that of all N.
	SamplingNoise [][]float32
	// RateError is the standard error, in Hz, that the choice of the M neurons gives the mean rate.
	RateError float64

	inTurns int // how many neurons there are, if they were observed at different times
}

// AmbiguityError is bad input that fits several readings. Its message gives the flag for each.
type AmbiguityError struct{ error }

// Unwrap returns the *param.Error.
func (e *AmbiguityError) Unwrap() error { return e.error }

// Ambiguous returns an *AmbiguityError.
func Ambiguous(format string, args ...any) error {
	return &AmbiguityError{param.Errorf(format, args...)}
}

// Read reads rates, or the spikes of any number of files in any order. Its memory grows with the
// recording's duration and neurons, not with its spikes.
func Read(paths []string, o Options) (Recording, error) {
	o.Bin = cmp.Or(o.Bin, defaultBin)
	recorded, err := read(paths, o)
	// The grid of the times is known only once they have been read, so they are then read again.
	if coarse, ok := errors.AsType[*coarseGridError](err); ok && coarse.canReread {
		changed := warning.New(warning.RecordingBinChanged, warning.Values{"bin_ms": coarse.bin},
			"The spike times are too coarse for bins of %g ms, so bins of %g ms are used.", o.Bin, coarse.bin)
		o.Bin = coarse.bin
		recorded, err = read(paths, o)
		recorded.Warnings = append(recorded.Warnings, changed)
	}
	return recorded, err
}

func read(paths []string, o Options) (Recording, error) {
	r, err := newReader(o)
	if err != nil {
		return Recording{}, err
	}
	files, err := r.listFiles(paths)
	if err != nil {
		return Recording{}, err
	}
	r.counter = newCounter(r.Options, len(files))
	if err := r.readObservation(); err != nil {
		return Recording{}, err
	}
	for _, f := range files {
		if err := r.readFile(f); err != nil {
			return Recording{}, err
		}
		if len(r.traces) > 0 && r.counter.hasSpikes() {
			return Recording{}, param.Errorf("%s: a rate trace cannot be joined with spikes", f.path)
		}
	}
	if len(r.traces) > 0 {
		err = r.finishRates()
	} else {
		err = r.finishSpikes(files)
	}
	if err == nil {
		err = cmp.Or(r.checkEqualTrials(), r.reviewOmissions())
	}
	return r.result, err
}

// reader holds the state of one call of Read.
type reader struct {
	Options
	msPerTime   float64  // from Options.TimeUnit; 0 if that is not given
	stated      []column // from Options.Columns
	assignments []assignment

	trials     map[string]int // by label, numbered in order of appearance
	labels     []string       // found in columns of populations, and matched with none of the model
	neuronIDs  map[neuronName]int64
	unassigned int64           // rows that belong to none of the model's populations
	cutShort   map[string]bool // by path
	remark     string          // on what the last table left out
	inSegments bool            // a file declares that its trials are recordings of their own, of any length
	counter    *counter
	traces     map[series]*trace
	result     Recording
}

// series is one population in one trial.
type series struct{ population, trial int }

func newReader(o Options) (*reader, error) {
	o.Populations = slices.Clone(o.Populations)
	if len(o.Populations) == 0 {
		o.Populations = []Population{{}}
	}
	r := &reader{Options: o, trials: map[string]int{}, neuronIDs: map[neuronName]int64{}, traces: map[series]*trace{}, cutShort: map[string]bool{}}
	if err := r.parseOptions(); err != nil {
		return nil, err
	}
	for _, p := range r.Populations {
		r.result.Populations = append(r.result.Populations, Activity{Name: p.Name})
	}
	return r, nil
}

// trial returns the number of the trial that a label names in a file. With --trials, the labels
// begin with the file's position.
func (r *reader) trial(f file, label string) int {
	if r.FilesAreTrials {
		label = strings.TrimSuffix(fmt.Sprint(f.trial+1, "/", label), "/")
	}
	return r.trialNumbered(label)
}

func (r *reader) trialNumbered(label string) int {
	number, known := r.trials[label]
	if !known {
		number = len(r.trials)
		r.trials[label] = number
	}
	return number
}

// warn adds a warning, unless one with that code was given: one is enough for many files.
func (r *reader) warn(code warning.Code, values warning.Values, format string, args ...any) {
	if !slices.ContainsFunc(r.result.Warnings, func(w warning.Warning) bool { return w.Code == code }) {
		r.result.Warnings = append(r.result.Warnings, warning.New(code, values, format, args...))
	}
}
