// Package recording reads a user's own spikes or rates into binned population rates.
//
// It follows one rule: a file is read by what it declares, in a header or by being of a known
// format, or by what the user states. Where two readings fit, the error is an *AmbiguityError that
// gives the flag for each.
package recording

import (
	"cmp"
	"errors"
	"slices"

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

func (r Recording) totalBins() (total int64) {
	for _, bins := range r.Bins {
		total += int64(bins)
	}
	return total
}

// Duration returns the length of all trials together, in s.
func (r Recording) Duration() float64 { return float64(r.totalBins()) * r.Bin / 1000 }

// TrialDuration returns the length in s of the shortest trial, after leaving out short ones that make up at most a tenth of the recording.
func (r Recording) TrialDuration() float64 {
	shorter := r.totalBins() / 10
	for _, bins := range slices.Sorted(slices.Values(r.Bins)) {
		if shorter -= int64(bins); shorter < 0 {
			return float64(bins) * r.Bin / 1000
		}
	}
	return 0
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

	intermittent int // how many neurons there are, if they were observed at different times
}

// MeanRate returns the mean over all trials, in Hz.
func (a Activity) MeanRate() float64 {
	var sum, bins float64
	for _, trial := range a.Rates {
		for _, rate := range trial {
			sum += float64(rate)
		}
		bins += float64(len(trial))
	}
	return sum / bins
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
