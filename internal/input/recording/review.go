package recording

import (
	"strings"

	"github.com/mesosweep/mesosweep/internal/param"
	"github.com/mesosweep/mesosweep/internal/warning"
)

// reviewSpikes warns of whatever could make the rates misleading.
func (r *reader) reviewSpikes(files []file, starts []int64) {
	for i, a := range r.result.Populations {
		if a.Rates != nil {
			r.reviewPopulation(r.Populations[i], a)
		}
	}
	if len(r.labels) > 1 && r.unassigned == 0 {
		r.warn(warning.RecordingPooled, nil, "The recording has the populations %s, and the model only one, so their spikes are pooled. To compare one of them, give --population %s=%s.",
			strings.Join(r.labels, ", "), r.Populations[0].Name, r.labels[0])
	}
	r.reviewFiles(files)
	r.reviewRepeats()
	r.reviewGrids()
	for trial, start := range starts {
		r.reviewGap(trial, r.counter.seconds(start))
	}
}

func (r *reader) reviewPopulation(p Population, a Activity) {
	add := func(code warning.Code, values warning.Values, format string, args ...any) {
		w := warning.New(code, values, format, args...)
		if len(r.Populations) > 1 {
			w.Text = "In " + a.Name + ": " + w.Text
		}
		r.result.Warnings = append(r.result.Warnings, w)
	}
	sizes := warning.Values{"fired": float64(a.Fired), "n": float64(a.Recorded)}
	switch {
	case a.Fired > a.Recorded && p.isSubset():
		add(warning.RecordingExtraNeurons, sizes,
			"%d neurons fired, but %d are said to be recorded: the rate is too high by that ratio; give --recorded %d or more.", a.Fired, a.Recorded, a.Fired)
	case a.Fired > a.Recorded:
		add(warning.RecordingExtraNeurons, sizes,
			"%d neurons fired, but n = %d: the rate is too high by that ratio. Check the population's size, and the columns that were read.", a.Fired, a.Recorded)
	case a.Fired > 0 && a.Fired < a.Recorded && p.recorded == 0:
		add(warning.RecordingSilentNeurons, sizes,
			"Only %d of n = %d neurons fired. If the others were not recorded, the rate is too low by that ratio: give --recorded %d. If they were silent, give --recorded %d.",
			a.Fired, a.Recorded, a.Fired, a.Recorded)
	case a.Fired > 0 && a.Fired < a.Recorded/2 && p.isSubset():
		add(warning.RecordingSilentNeurons, sizes, "Only %d of the %d recorded neurons fired: check that no file is missing.", a.Fired, a.Recorded)
	}
	const minPlausibleRate = 0.05 // Hz
	if mean, seconds := a.MeanRate(), r.result.Duration(); mean > param.MaxRateHz/2 || mean < minPlausibleRate {
		add(warning.RecordingImplausibleRate, warning.Values{"rate_hz": mean, "duration_s": seconds},
			"The mean rate is %.3g Hz over %.4g s: check the unit of time and n.", mean, seconds)
	}
}

// reviewFiles looks for files that have the same neuron at the same time. A simulator's threads
// share no neuron, and the pieces of a long recording share no time.
func (r *reader) reviewFiles(files []file) {
	c := r.counter
	for _, a := range files {
		for _, b := range files[a.number+1:] {
			if c.sharedFiles[[2]int32{int32(a.number), int32(b.number)}] && c.fileTimes[a.number].overlaps(c.fileTimes[b.number]) {
				r.warn(warning.RecordingFilesOverlap, nil,
					"%s and %s have the same neurons at the same time, and their spikes are added up. If each file is a trial, give --trials; if each is a population, give --population NAME=FILE.", a.path, b.path)
				return
			}
		}
	}
}

func (r *reader) reviewGrids() {
	g := &r.counter.grids
	// A grid of a hundredth of the bin changes the spectrum by less than 0.001 dB.
	grid := g.coarsestSpread / nsPerMs
	if grid <= r.Bin/100 {
		return
	}
	values, damped := warning.Values{"grid_ms": grid, "bin_ms": r.Bin}, 500/max(grid, r.Bin)
	if g.coarsestSpread > 1.5*g.finest {
		r.warn(warning.RecordingTimePrecision, values,
			"The spike times lose precision as they grow, from %.4g ms to %.4g ms. Each spike was moved at random within its step, which damps the spectrum near %.3g Hz: save the times with more digits.",
			g.finest/nsPerMs, grid, damped)
		return
	}
	r.warn(warning.RecordingTimeGrid, values,
		"The spike times lie on a grid of %.4g ms, which does not divide the bin of %g ms. Each spike was moved at random within its step, which damps the spectrum near %.3g Hz; a bin that is a multiple of the grid avoids that.",
		grid, r.Bin, damped)
}

// reviewGap looks for a stretch of a trial in which no population fires, though many spikes are due.
func (r *reader) reviewGap(trial int, start float64) {
	const minShare, minSpikesDue = 0.02, 100
	longest, end, run := 0, 0, 0
	for bin := range r.result.Bins {
		run++
		for _, a := range r.result.Populations {
			if a.Rates != nil && a.Rates[trial][bin] > 0 {
				run = 0
			}
		}
		if run > longest {
			longest, end = run, bin+1
		}
	}
	share, spikes := float64(longest)/float64(r.result.Bins), float64(r.counter.counted)/float64(r.result.Trials)
	if share > minShare && share*spikes > minSpikesDue {
		where := ""
		if r.result.Trials > 1 {
			where = " in one of the trials"
		}
		r.warn(warning.RecordingGap, nil, "There is no spike from %.6g to %.6g s%s: if nothing was recorded then, choose a part with --from and --to.",
			start+float64(end-longest)*r.Bin/1000, start+float64(end)*r.Bin/1000, where)
	}
}
