package recording

import (
	"cmp"
	"math"
	"slices"

	"github.com/mesosweep/mesosweep/internal/param"
	"github.com/mesosweep/mesosweep/internal/warning"
)

// traceOf returns the trace of a series, which must all come from one file.
func (r *reader) traceOf(f file, s series) (*trace, error) {
	t := r.traces[s]
	if t == nil {
		t = &trace{file: f}
		r.traces[s] = t
	}
	if t.file.number != f.number {
		return nil, Ambiguous("%s and %s are rate traces, which cannot be joined. If each file is a trial, give --trials; if each is a population, give --population NAME=FILE", t.file.path, f.path)
	}
	return t, nil
}

// rateColumn is a column of rates, and what turns them into Hz.
type rateColumn struct {
	at     int
	label  string
	factor float64
}

func (r *reader) rateColumns(f file, t *table, l *layout) ([]rateColumn, error) {
	var columns []rateColumn
	for i, c := range l.columns {
		if c.role != rateRole {
			continue
		}
		if c.unit == spikesPerBin {
			c.unit = rateSpec.Unit // they are scaled once the bin is known
		}
		unit, ok := param.Factor(cmp.Or(c.unit, rateSpec.Unit), rateSpec.Unit)
		if !ok {
			return nil, t.Errorf("a rate cannot be given in %q: use Hz or kHz", c.unit)
		}
		factor, _ := unit.Float64()
		columns = append(columns, rateColumn{i, c.label, factor})
	}
	if len(columns) > 1 && (f.population != absent || r.onePopulationTakesAll()) {
		return nil, Ambiguous("%s has %d columns of rates for one population: say which to use with --columns, and give skip for the others", t.path, len(columns))
	}
	return columns, nil
}

func (r *reader) readRates(f file, t *table, l *layout) error {
	columns, err := r.rateColumns(f, t, l)
	if err != nil {
		return err
	}
	if len(t.sample) == 0 {
		return param.Errorf("%s has 0 values: a rate trace needs more", t.path)
	}
	trials, populations := l.labelColumns(trialRole), l.labelColumns(populationRole)
	return r.eachRow(t, func() error {
		trial, err := trials.label(t)
		if err != nil {
			return err
		}
		label, err := populations.label(t)
		if err != nil {
			return err
		}
		for _, c := range columns {
			population := r.populationOf(f, cmp.Or(label, c.label), absent)
			if population == absent {
				continue
			}
			if len(r.unmatchedLabels) > 1 && r.unassigned == 0 {
				return Ambiguous("%s has the rates of several populations, and the model only one: choose, as in --population %s=%s", t.path, r.Populations[0].Name, r.unmatchedLabels[0])
			}
			trace, err := r.traceOf(f, series{population, r.trial(f, trial)})
			if err != nil {
				return err
			}
			if err := trace.addRow(t, l, c); err != nil {
				return err
			}
		}
		return nil
	})
}

// finishRates brings all traces to one bin, and those of each trial to one length.
func (r *reader) finishRates() error {
	if err := r.checkAssigned(true); err != nil {
		return err
	}
	if len(r.Observed)+len(r.Excluded) > 0 {
		return param.Errorf("--observed and --exclude are for spikes: choose a part of a rate trace with --from and --to")
	}
	result := &r.result
	result.Bins = slices.Repeat([]int{math.MaxInt}, len(r.trials))
	starts := map[int]float64{} // by trial
	for i, p := range r.Populations {
		a := &result.Populations[i]
		for trial := range result.Bins {
			t := r.traces[series{i, trial}]
			if t == nil {
				continue
			}
			b, err := t.binned(r.Options, cmp.Or(p.recorded, p.N))
			if err != nil {
				return err
			}
			start, known := starts[trial]
			binDiffers, startDiffers := result.Bin != 0 && b.bin != result.Bin, known && math.Abs(start-b.start) > b.bin/1000
			if binDiffers || startDiffers {
				return param.Errorf("%s: all traces must have one bin, and those of a trial one start: choose a common part with --bin and --from", t.file.path)
			}
			starts[trial], result.Bin, result.Bins[trial] = b.start, b.bin, min(result.Bins[trial], len(b.rate))
			a.Rates = append(a.Rates, b.rate)
			a.Size, a.Recorded, a.IsSubset = cmp.Or(p.N, p.recorded), cmp.Or(p.recorded, p.N), p.isSubset()
		}
		if a.Rates != nil && len(a.Rates) < len(result.Bins) {
			return param.Errorf("the population %s has a rate in only %d of the %d trials", a.Name, len(a.Rates), len(result.Bins))
		}
	}
	result.Start = starts[0]
	for _, a := range result.Populations {
		for trial, rate := range a.Rates {
			bins := result.Bins[trial]
			if a.Rates[trial] = slices.Clip(rate[:bins]); len(rate) > bins+1 {
				seconds := float64(bins) * result.Bin / 1000
				r.warn(warning.RecordingTracesCut, warning.Values{"duration_s": seconds}, "The populations' traces differ in length, and are cut to the %g s that they share.", seconds)
			}
		}
	}
	if result.Bin != r.Bin {
		r.warn(warning.RecordingBinChanged, warning.Values{"bin_ms": result.Bin}, "The trace's bins do not divide %g ms, so bins of %g ms are used.", r.Bin, result.Bin)
	}
	return nil
}
