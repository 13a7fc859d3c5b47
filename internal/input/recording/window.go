package recording

import (
	"cmp"
	"slices"
	"strings"

	"github.com/mesosweep/mesosweep/internal/param"
	"github.com/mesosweep/mesosweep/internal/warning"
)

// finishSpikes turns the counts into rates.
func (r *reader) finishSpikes(files []file) error {
	c := r.counter
	if err := cmp.Or(c.grids.flush(), r.checkAssigned(c.hasSpikes())); err != nil {
		return err
	}
	if !c.hasSpikes() {
		var paths []string
		for _, f := range files {
			paths = append(paths, f.path)
		}
		return param.Errorf("there are no spikes in %.200s", strings.Join(paths, ", "))
	}
	if c.counted == 0 {
		return param.Errorf("no spike lies between --from and --to: the recording spans %g to %g s", float64(c.times.first)/nsPerS, float64(c.times.last)/nsPerS)
	}
	starts, bins, err := r.trialWindows()
	if err != nil {
		return err
	}
	result := &r.result
	result.Bin, result.Start, result.Bins, result.Trials = r.Bin, c.seconds(starts[0]), bins, len(starts)
	for i, p := range r.Populations {
		t, a := &c.populations[i], &result.Populations[i]
		hasFiles := slices.ContainsFunc(files, func(f file) bool { return f.population == i })
		if len(t.trials) == 0 && !hasFiles {
			continue
		}
		a.Fired, a.Recorded = len(t.neurons), cmp.Or(p.recorded, p.N, len(t.neurons))
		if a.Recorded == 0 {
			return param.Errorf("the spikes name no neurons: give their number with --n")
		}
		for trial, start := range starts {
			counts := t.counts(trial, start, bins)
			for _, count := range counts {
				a.Spikes += int64(count)
			}
			a.Rates = append(a.Rates, scaled(counts, nsPerS/(float64(a.Recorded)*float64(c.bin))))
		}
		if p.isSubset() {
			a.SamplingNoise = t.samplingNoise(p, starts, bins, nsPerS/float64(c.bin))
			a.RateError = t.countError(p) / (float64(result.Trials) * result.Duration())
		}
		result.Raster = append(result.Raster, t.raster.from(c.origin+starts[0]*c.bin)...)
	}
	r.reviewSpikes(files, starts)
	return nil
}

// counts returns the spikes in each bin of a trial's window.
func (t *tally) counts(trial int, start int64, bins int) []float32 {
	trace := make([]float32, bins)
	if trial < len(t.trials) {
		for _, group := range t.trials[trial] {
			group.addTo(trace, start)
		}
	}
	return trace
}

// trialWindows returns the first bin of each trial, and how many bins they all have. Trials
// whose clocks each start anew share one window. Trials that follow each other on one clock each
// get their own, cut to the shortest.
func (r *reader) trialWindows() (starts []int64, bins int, err error) {
	c := r.counter
	all := trialTally{bins: emptySpan, spikes: c.counted}
	for _, trial := range c.trials {
		if trial.spikes > 0 {
			all.bins = all.bins.with(trial.bins.first).with(trial.bins.last)
		}
	}
	first, end := c.window(all)
	if c.options.From != nil {
		first = 0
	}
	if c.options.To != nil {
		end = c.end
	}
	starts, length := slices.Repeat([]int64{first}, len(c.trials)), end-first
	if c.trialsShareClock() {
		if c.options.From != nil || c.options.To != nil {
			return nil, 0, ambiguous("the trials follow each other on one clock, so --from and --to cannot choose the same part of each: leave them out, or count each trial's times from its start")
		}
		for i, trial := range c.trials {
			first, end := c.window(trial)
			starts[i], length = first, min(length, end-first)
		}
		r.warn(warning.RecordingTrialsAligned, warning.Values{"duration_s": float64(length) * r.Bin / 1000},
			"The trials follow each other on one clock, so each is taken to begin near its first spike, and is cut to the shortest, %g s. To align them to a stimulus, count each trial's times from its start.", float64(length)*r.Bin/1000)
	}
	if err := c.checkSpan(first, first+length); err != nil {
		return nil, 0, err
	}
	traces := 0
	for _, t := range c.populations {
		traces += t.groups * len(starts)
	}
	if float64(length)*float64(traces) > param.MaxRecordingBins {
		return nil, 0, tooManyBins()
	}
	return starts, int(length), nil
}

// trialsShareClock reports whether there are several trials, and no two overlap in time.
func (c *counter) trialsShareClock() bool {
	trials := slices.DeleteFunc(slices.Clone(c.trials), func(t trialTally) bool { return t.spikes == 0 })
	slices.SortFunc(trials, func(a, b trialTally) int { return cmp.Compare(a.bins.first, b.bins.first) })
	for i := 1; i < len(trials); i++ {
		if trials[i-1].bins.overlaps(trials[i].bins) {
			return false
		}
	}
	// A few spikes can miss each other by chance.
	return len(trials) > 1 && c.counted >= minEvidence*int64(len(trials))
}

// window returns the first bin and the one beyond the last. No file says when recording began
// and ended, so each end is the roundest time close to the outermost spike.
func (c *counter) window(t trialTally) (first, end int64) {
	const meanGaps = 7 // a Poisson train leaves a longer gap once in a thousand
	first, end = t.bins.first, t.bins.last+1
	slack := meanGaps*(end-first)/max(t.spikes, 1) + 1
	for _, round := range []int64{10 * nsPerMs, 100 * nsPerMs, nsPerS} {
		if bins := round / c.bin; round%c.bin == 0 && c.origin%round == 0 {
			if before := (t.bins.first%bins + bins) % bins; before <= slack {
				first = t.bins.first - before
			}
			if after := (-(t.bins.last+1)%bins + bins) % bins; after <= slack {
				end = t.bins.last + 1 + after
			}
		}
	}
	return first, end
}
