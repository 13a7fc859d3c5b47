package recording

import (
	"math"

	"github.com/mesosweep/mesosweep/internal/param"
	"github.com/mesosweep/mesosweep/internal/portable"
)

// spacingTolerance lets times such as 0.03, 0.07, 0.10 pass for even, as rounding in print makes them.
const spacingTolerance = 0.35

// trace is the rate of one population in one trial, as its file has it.
type trace struct {
	file        file
	guessed     bool // nothing but its numbers says that it is a rate
	counted     bool // its values are spikes per bin, and not yet Hz
	rate        []float32
	times       int     // how many were given
	first, last float64 // ms
}

func (t *trace) addRow(from *table, l *layout, c rateColumn) error {
	t.guessed, t.counted = l.guessed, l.columns[c.at].unit == spikesPerBin
	rate, err := from.Number(c.at, &rateSpec)
	if err != nil {
		return err
	}
	if at := l.find(timeRole); at != absent {
		time, err := from.Number(at, &unboundedTime)
		if err != nil {
			return err
		}
		if !t.addTime(time * l.msPerTime) {
			advice := ""
			if l.guessed {
				advice = " If these are spikes, give --columns neuron,time or --columns time,neuron."
			}
			return from.Errorf("the times of a rate trace must rise evenly, and this one does not: is a row missing, repeated or out of order?%s", advice)
		}
	}
	if err := t.addRate(rate * c.factor); err != nil {
		return from.Errorf("%v", err)
	}
	return nil
}

// addTime reports whether the time follows the others at their spacing.
func (t *trace) addTime(ms float64) bool {
	if t.times == 0 {
		t.first = ms
	}
	gap, mean := ms-t.last, (t.last-t.first)/float64(t.times-1)
	even := t.times == 0 || gap > 0 && (t.times == 1 || math.Abs(gap-mean) <= spacingTolerance*max(gap, mean))
	t.last, t.times = ms, t.times+1
	return even
}

func (t *trace) addRate(hz float64) error {
	if len(t.rate) == param.MaxRecordingBins {
		return param.Errorf("the trace is too long: the limit is %s values", param.Format(param.MaxRecordingBins))
	}
	if !(hz >= rateSpec.Min && hz <= rateSpec.Max) {
		return rateSpec.Check(hz)
	}
	t.rate = append(t.rate, float32(hz))
	return nil
}

// spacing returns the ms between the values.
func (t *trace) spacing(o Options) (float64, error) {
	path := t.file.path
	switch {
	case len(t.rate) < 2:
		return 0, param.Errorf("%s has %d values: a rate trace needs more", path, len(t.rate))
	case t.guessed && mostlyRises(t.rate) && t.times == 0:
		return 0, question(path, spikeTimes, rates)
	case t.guessed && mostlyRises(t.rate):
		return 0, question(path, indexThenTime, neuronThenTime, timeThenRate)
	case t.times == 0 && o.TraceBin == 0 && t.guessed:
		return 0, Ambiguous("%s: it is unclear what the rows hold: for a population's rate in Hz, give the ms between its values with --trace-bin; for spike times, give --columns time", path)
	case t.times == 0 && o.TraceBin == 0:
		return 0, param.Errorf("%s is a rate trace without times: give the ms between its values with --trace-bin", path)
	case t.times == 0:
		return o.TraceBin, nil
	}
	bin := portable.Significant((t.last-t.first)/float64(t.times-1), 6)
	if o.TraceBin != 0 && o.TraceBin != o.Bin && math.Abs(bin/o.TraceBin-1) > 1e-3 {
		return 0, param.Errorf("the times in %s are %g ms apart, but --trace-bin says %g ms", path, bin, o.TraceBin)
	}
	if TraceBinSpec.Check(bin) != nil {
		return 0, param.Errorf("the times in %s are %g ms apart: allowed is %s; check the unit of time", path, bin, TraceBinSpec.Range())
	}
	return bin, nil
}

// binned is a trace in the window and the bins that were asked for.
type binned struct {
	rate       []float32
	bin, start float64 // ms and s
}

func (t *trace) binned(o Options, neurons int) (binned, error) {
	bin, err := t.spacing(o)
	if err != nil {
		return binned{}, err
	}
	if t.counted && neurons == 0 {
		return binned{}, param.Errorf("%s counts the spikes in each bin: give the number of neurons with --n", t.file.path)
	} else if t.counted {
		scaled(t.rate, 1000/(bin*float64(neurons)))
	}
	length := float64(len(t.rate))
	position := func(seconds *float64, fallback float64) int {
		if seconds == nil {
			return int(fallback)
		}
		return int(min(max(math.Round((*seconds*1000-t.first)/bin), 0), length))
	}
	from, to := position(o.From, 0), position(o.To, length)
	b := binned{rate: t.rate[from:to], bin: bin, start: (t.first + float64(from)*bin) / 1000}
	// Values are merged if they fill the bin exactly, or are finer than any bin allowed. Else the trace keeps its own.
	switch merged := math.Round(o.Bin / bin); {
	case math.Abs(o.Bin/bin-merged) < 1e-4*merged:
		b.rate, b.bin = average(b.rate, int(merged)), o.Bin
	case bin < param.Bin.Min:
		b.rate, b.bin = average(b.rate, int(merged)), merged*bin
	}
	if len(b.rate) == 0 {
		return b, param.Errorf("no whole bin of %s is left: it spans %g to %g s; check --from, --to and the unit of time", t.file.path, t.first/1000, (t.first+length*bin)/1000)
	}
	return b, nil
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
