package recording

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/dustin/go-humanize/english"

	"github.com/mesosweep/mesosweep/internal/param"
)

// A silence is suspect if it is longer than a network's rhythms leave, and many spikes are due in it.
const (
	longestRhythm  = 500 * nsPerMs // or a tenth of a trial, but no less than shortestGap
	shortestGap    = 100 * nsPerMs
	minSpikesDue   = 50
	minSilentShare = 0.01 // of the recording, for all silences together
)

// checkSilences asks about long stretches in which no population fires, since nothing may have
// been recorded then. --observed settles that.
func (r *reader) checkSilences(stretches []stretch) error {
	c, bins := r.counter, r.result.totalBins()
	if c.observation.observed != nil {
		return nil
	}
	rhythm := min(longestRhythm/c.bin, bins/int64(len(stretches))/10)
	minGap := max(rhythm, shortestGap/c.bin, minSpikesDue*bins/c.counted, 1)
	active := make([]intervals, len(c.trials))
	for trial := range active {
		active[trial] = c.activeBins(trial, minGap)
	}
	suspect := intervals{always}
	if r.Stimulated && len(active) > 1 {
		suspect = union(slices.Concat(active...)) // a silence of all trials is their response
	}
	silences := make([]intervals, len(active))
	var silent int64
	for _, s := range stretches {
		for _, gap := range active[s.trial].complement().intersect(suspect.intersect(s.interval)...) {
			if gap.length() >= minGap {
				silences[s.trial], silent = append(silences[s.trial], gap), silent+gap.length()
			}
		}
	}
	if float64(silent) <= minSilentShare*float64(bins) {
		return nil
	}
	trial := slices.IndexFunc(silences, func(gaps intervals) bool { return gaps != nil })
	return r.silenceQuestion(silences[trial], active[trial], stretches)
}

// activeBins returns the runs of a trial in which some population fires at least every minGap bins.
func (c *counter) activeBins(trial int, minGap int64) (active intervals) {
	pages := map[int64][]*[pageSize]uint32{}
	for _, t := range c.populations {
		for group := 0; group < t.groups && trial < len(t.trials); group++ {
			for at, page := range t.trials[trial][group].pages {
				pages[at] = append(pages[at], page)
			}
		}
	}
	for _, at := range slices.Sorted(maps.Keys(pages)) {
		for i := range int64(pageSize) {
			if !slices.ContainsFunc(pages[at], func(page *[pageSize]uint32) bool { return page[i] > 0 }) {
				continue
			}
			if bin, last := at<<pageBits+i, len(active)-1; last >= 0 && bin-active[last].end < minGap {
				active[last].end = bin + 1
			} else {
				active = append(active, interval{bin, bin + 1})
			}
		}
	}
	return active
}

// silenceQuestion offers --observed without the gaps of one trial, and with them.
func (r *reader) silenceQuestion(gaps, active intervals, stretches []stretch) error {
	c, whole := r.counter, hull(stretches)
	longest := slices.MaxFunc(gaps, func(a, b interval) int { return cmp.Compare(a.length(), b.length()) })
	where := fmt.Sprintf("there is no spike from %.8g to %.8g s", c.seconds(longest.first), c.seconds(longest.end))
	if len(gaps) > 1 {
		where += fmt.Sprintf(", nor in %s", english.Plural(len(gaps)-1, "other long stretch", "other long stretches"))
	}
	var recorded intervals
	for _, between := range gaps.complement() {
		if parts := active.intersect(between); parts != nil {
			recorded = append(recorded, interval{parts[0].first, parts[len(parts)-1].end})
		}
	}
	// A stray spike is no stretch of the recording.
	shortest := recorded.length() / 1000
	recorded = slices.DeleteFunc(recorded, func(i interval) bool { return i.length() <= shortest })
	const maxListed = 6
	without := c.intervalsFlag(recorded...)
	if len(c.trials) > 1 {
		where, without = "in one of the trials, "+where, "--observed with a table of trial, start_s and stop_s"
	} else if len(recorded) > maxListed {
		without = "--observed with a table of start_s and stop_s"
	}
	return Ambiguous("%s. If nothing was recorded then, give %s; if the neurons were silent, give %s", where, without, c.intervalsFlag(whole))
}

func (c *counter) intervalsFlag(parts ...interval) string {
	var items []string
	for _, i := range parts {
		items = append(items, param.Format(c.seconds(i.first))+":"+param.Format(c.seconds(i.end)))
	}
	return "--observed " + strings.Join(items, ",")
}
