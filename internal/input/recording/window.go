package recording

import (
	"cmp"
	"slices"
)

// stretch is an unbroken part of a trial that was observed.
type stretch struct {
	trial int
	interval
}

// hull returns the bins from the first stretch to the last.
func hull(stretches []stretch) interval {
	whole := stretches[0].interval
	for _, s := range stretches {
		whole = interval{min(whole.first, s.first), max(whole.end, s.end)}
	}
	return whole
}

// stretches returns the parts of the recording that count. Trials whose clocks each start anew share
// one window. Those that follow each other on one clock, and a sorter's segments, each get their own.
func (r *reader) stretches() (all []stretch, err error) {
	c, o := r.counter, &r.counter.observation
	for len(c.trials) < len(r.trials) {
		c.trials = append(c.trials, trialTally{bins: emptySpan})
	}
	onOneClock := c.trialsShareClock() && !o.namesTrials
	switch {
	case onOneClock && r.Stimulated:
		return nil, Ambiguous("the trials follow each other on one clock, so it is unclear where in each the stimulus lies: count each trial's times from its start, or give --observed with a table of trial, start_s and stop_s")
	case onOneClock && (r.From != nil || r.To != nil):
		return nil, Ambiguous("the trials follow each other on one clock, so --from and --to cannot choose the same part of each: leave them out, or count each trial's times from its start")
	}
	shared := c.sharedWindow()
	for trial, t := range c.trials {
		window := intervals{shared}
		if onOneClock || r.inSegments && !r.Stimulated && o.observed == nil {
			window = window.intersect(c.window(t))
		}
		observed, err := o.during(trial)
		if err != nil {
			return nil, err
		}
		for _, i := range observed.intersect(window...) {
			all = append(all, stretch{trial, i})
		}
	}
	return all, nil
}

// sharedWindow returns the bins between the ends that are stated, or else that the spikes suggest.
func (c *counter) sharedWindow() interval {
	window := always
	if c.observation.observed == nil {
		all := trialTally{bins: emptySpan, spikes: c.counted}
		for _, trial := range c.trials {
			if trial.spikes > 0 {
				all.bins = all.bins.with(trial.bins.first).with(trial.bins.last)
			}
		}
		window = c.window(all)
	}
	if c.options.From != nil {
		window.first = 0
	}
	if c.options.To != nil {
		window.end = c.end
	}
	return window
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

// window returns the bins of spikes whose file does not say when recording began and ended. Each
// end is the roundest time close to the outermost spike.
func (c *counter) window(t trialTally) interval {
	if t.spikes == 0 {
		return interval{}
	}
	const meanGaps = 7 // a Poisson train leaves a longer gap once in a thousand
	first, end := t.bins.first, t.bins.last+1
	slack := meanGaps*(end-first)/t.spikes + 1
	for _, round := range []int64{10 * nsPerMs, 100 * nsPerMs, nsPerS} { // a rounder one replaces the last
		if bins := round / c.bin; round%c.bin == 0 && c.origin%round == 0 {
			if before := (t.bins.first%bins + bins) % bins; before <= slack {
				first = t.bins.first - before
			}
			if after := (-(t.bins.last+1)%bins + bins) % bins; after <= slack {
				end = t.bins.last + 1 + after
			}
		}
	}
	return interval{first, end}
}

// checkEqualTrials refuses trials of different lengths beside a stimulus, whose responses are compared bin by bin.
func (r *reader) checkEqualTrials() error {
	bins := r.result.Bins
	if r.Stimulated && len(bins) > len(r.trials) {
		return Ambiguous("the recording has gaps, after which it would not be aligned with the stimulus: choose an unbroken part with --from and --to")
	}
	if shortest, longest := slices.Min(bins), slices.Max(bins); r.Stimulated && longest > shortest+1 {
		seconds := r.result.Bin / 1000
		return Ambiguous("the trials last from %.6g to %.6g s, and responses to a stimulus are compared in trials of one length: give --to %.10g to use that much of each, or leave out the short ones",
			float64(shortest)*seconds, float64(longest)*seconds, r.result.Start+float64(shortest)*seconds)
	}
	return nil
}
