package recording

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/mesosweep/mesosweep/internal/input/textfile"
	"github.com/mesosweep/mesosweep/internal/param"
)

// The names of the columns of a table of intervals. NWB has start_time and stop_time.
var (
	startKeys = []string{"start", "start-time", "t-start", "from", "begin"}
	stopKeys  = []string{"stop", "stop-time", "t-stop", "to", "end", "end-time"}
)

// nsSchedule holds intervals by trial as they were written: in ns, and in any order.
type nsSchedule map[int][]interval

// inBins returns the bins that lie wholly within the intervals or, if outward is set, all that they touch.
func (s nsSchedule) inBins(c *counter, outward bool) schedule {
	bins := schedule{}
	for trial, written := range s {
		parts := union(written)
		for at, i := range parts {
			if outward {
				parts[at] = interval{c.binOf(i.first), c.binOf(i.end + c.bin - 1)}
			} else {
				parts[at] = interval{c.binOf(i.first + c.bin - 1), c.binOf(i.end)}
			}
		}
		bins[trial] = union(parts)
	}
	return bins
}

// readObservation reads the values of --observed and --exclude.
func (r *reader) readObservation() error {
	o := &r.counter.observation
	for _, text := range r.Observed {
		written, err := r.readIntervals("observed", text)
		if err != nil {
			return err
		}
		_, isForAll := written[everyTrial]
		o.observed = append(o.observed, written.inBins(r.counter, false))
		o.namesTrials = o.namesTrials || !isForAll
	}
	observedTrials := len(r.trials)
	for _, text := range r.Excluded {
		written, err := r.readIntervals("exclude", text)
		if err != nil {
			return err
		}
		o.excluded = append(o.excluded, written.inBins(r.counter, true))
	}
	r.onlyExcluded = maps.Clone(r.trials)
	maps.DeleteFunc(r.onlyExcluded, func(_ string, number int) bool { return number < observedTrials })
	// A population has a rate only while some of its neurons are observed.
	for _, neurons := range o.neurons {
		some := schedule{}
		for _, own := range neurons {
			for trial, bins := range own {
				some[trial] = append(some[trial], bins...)
			}
		}
		for trial, bins := range some {
			some[trial] = union(bins)
		}
		if neurons != nil {
			o.observed = append(o.observed, some)
		}
	}
	return nil
}

// readIntervals reads a list such as "0:5,7:12", or a table, which may be given to a population.
func (r *reader) readIntervals(flag, text string) (written nsSchedule, err error) {
	f := file{path: text, population: absent}
	if name, path, _ := strings.Cut(text, "="); !exists(text) && exists(path) {
		if f.population, err = r.population(flag, name); err != nil {
			return nil, err
		}
		f.path = path
	}
	if !exists(f.path) {
		return parseIntervals(flag, text)
	}
	err = openTable(f.path, slices.Concat(startKeys, stopKeys), func(t *table) error {
		written, err = r.readIntervalTable(flag, f, t)
		return err
	})
	return written, err
}

func parseIntervals(flag, text string) (nsSchedule, error) {
	written := nsSchedule{}
	for item := range strings.SplitSeq(textfile.Clean(text), ",") {
		startText, stopText, _ := strings.Cut(item, ":")
		start, startErr := parseSeconds(startText)
		stop, stopErr := parseSeconds(stopText)
		if startErr != nil || stopErr != nil || stop <= start {
			return nil, param.Errorf("%s = %.60q is no file and no list of intervals: give the start and the later stop of each in s, as 0:5,7:12", flag, text)
		}
		written[everyTrial] = append(written[everyTrial], interval{start, stop})
	}
	return written, nil
}

// parseSeconds returns a time in ns.
func parseSeconds(text string) (int64, error) {
	exact, _, err := timeSpec.Parse(text)
	if err != nil {
		return 0, err
	}
	seconds, _ := exact.Float64()
	return int64(math.Round(seconds * nsPerS)), timeSpec.Check(seconds)
}

// readIntervalTable returns all intervals of a table. If it names neurons, it also gives each its own.
func (r *reader) readIntervalTable(flag string, f file, t *table) (nsSchedule, error) {
	l := r.declaredLayout(t)
	readRow, err := r.intervalReader(t, l.labelColumns(trialRole))
	if err != nil {
		return nil, err
	}
	all := nsSchedule{}
	if !l.has(neuronRole) && (l.has(populationRole) || l.has(channelRole)) {
		return nil, t.Errorf("intervals hold for all neurons, unless a column names the neuron: add that column, or leave out those of populations and channels")
	}
	if !l.has(neuronRole) {
		for err == nil && t.Next() {
			err = readRow(all)
		}
		return all, cmp.Or(err, t.Err())
	}
	if flag != "observed" {
		return nil, t.Errorf("--%s holds for all neurons: give the intervals of single ones with --observed", flag)
	}
	own := make([]map[int64]nsSchedule, len(r.Populations))
	err = r.eachNeuron(f, t, func(population int, neuron int64) error {
		if own[population] == nil {
			own[population] = map[int64]nsSchedule{}
		}
		if own[population][neuron] == nil {
			own[population][neuron] = nsSchedule{}
		}
		return readRow(all, own[population][neuron])
	})
	for population, neurons := range own {
		if neurons != nil && r.counter.observation.neurons[population] != nil {
			return nil, param.Errorf("%s: an earlier table already lists neurons of %s: put them into one", f.path, r.Populations[population].Name)
		} else if neurons != nil {
			r.counter.setNeuronIntervals(population, neurons)
		}
	}
	return all, err
}

// intervalReader returns a function that adds the interval of the current row to some schedules.
func (r *reader) intervalReader(t *table, trials labelColumns) (func(to ...nsSchedule) error, error) {
	columns := [2]int{t.find(startKeys...), t.find(stopKeys...)}
	if columns[0] == absent || columns[1] == absent || len(t.sample) == 0 {
		return nil, param.Errorf("%s: a table of intervals needs rows under the columns start_s and stop_s", t.path)
	}
	var msPerTime [2]float64
	for i, at := range columns {
		unit := cmp.Or(t.columns[at].Unit, r.TimeUnit)
		if unit == "" {
			return nil, Ambiguous("%s: the unit of time is not stated: name the columns start_s and stop_s, or give --time-unit", t.path)
		}
		var err error
		if msPerTime[i], err = parseTimeUnit(unit); err != nil {
			return nil, t.Errorf("%q is not a unit of time: use s, ms or us", unit)
		}
	}
	return func(to ...nsSchedule) error {
		var ends [2]int64
		for i, at := range columns {
			written, err := t.Number(at, &unboundedTime)
			if err != nil {
				return err
			}
			if err := timeSpec.Check(written * msPerTime[i] / 1000); err != nil {
				return t.Errorf("%v", err)
			}
			ends[i] = int64(math.Round(written * msPerTime[i] * nsPerMs))
		}
		if ends[1] < ends[0] {
			return t.Errorf("the interval stops before it starts")
		}
		label, err := trials.label(t)
		trial := everyTrial
		if label != "" {
			trial = r.trialNumbered(label)
		}
		for _, s := range to {
			s[trial] = append(s[trial], interval{ends[0], ends[1]})
		}
		return err
	}, nil
}
