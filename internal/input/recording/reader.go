package recording

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/mesosweep/mesosweep/internal/param"
	"github.com/mesosweep/mesosweep/internal/warning"
)

// reader holds the state of one call of Read.
type reader struct {
	Options
	msPerTime   float64  // from Options.TimeUnit; 0 if that is not given
	stated      []column // from Options.Columns
	assignments []assignment

	trials          map[string]int // by label, numbered in order of appearance
	onlyExcluded    map[string]int // the trials that --exclude names, and nothing else has so far
	unmatchedLabels []string       // found in columns of populations, and matched with none of the model
	neuronIDs       map[neuronName]int64
	unassigned      int64           // rows that belong to none of the model's populations
	cutShort        map[string]bool // by path
	remark          string          // on what the last table left out
	inSegments      bool            // a file declares that its trials are recordings of their own, of any length
	counter         *counter
	traces          map[series]*trace
	result          Recording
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
	if len(r.onlyExcluded) > 0 {
		return Recording{}, param.Errorf("--exclude names the trial %q, which the recording lacks: use the recording's labels, or leave out the column of trials",
			slices.Min(slices.Collect(maps.Keys(r.onlyExcluded))))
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

func (r *reader) readTable(f file, t *table) error {
	if r.holdsTrains() {
		r.describeLayout(f, "a "+strings.TrimSuffix(r.Columns, "s")+" of spike times ("+r.TimeUnit+") for each neuron")
		return r.readSpikeTrains(f, t, r.Columns, 0)
	}
	l, err := r.layoutOf(t)
	if err != nil {
		return err
	}
	r.describeLayout(f, l.String()+t.remark)
	r.remark = t.remark
	t.rows = watchUnknownColumns(t, l)
	if l.has(rateRole) {
		return r.readRates(f, t, l)
	}
	return r.readSpikes(f, t, l)
}

// eachRow calls read for each row. A bad last line without a line end is left out with a warning,
// since that is what a simulator leaves when it is stopped.
func (r *reader) eachRow(t *table, read func() error) error {
	var err error
	for err == nil && t.Next() {
		err = read()
	}
	if err == nil {
		err = t.Err()
	}
	if _, isQuestion := errors.AsType[*AmbiguityError](err); err == nil || isQuestion || !t.IsCutShort() {
		return err
	}
	r.cutShort[t.path] = true
	r.warn(warning.RecordingCutShort, nil, "The last line is cut short, and is left out (%v): check that the recording is complete.", err)
	return nil
}

// trial returns the number of the trial that a label names in a file. With --trials, the labels
// begin with the file's position.
func (r *reader) trial(f file, label string) int {
	if r.FilesAreTrials {
		label = strings.TrimSuffix(fmt.Sprint(f.trial+1, "/", label), "/")
	}
	delete(r.onlyExcluded, label)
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
