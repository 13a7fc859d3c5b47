package recording

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/mesosweep/mesosweep/internal/param"
	"github.com/mesosweep/mesosweep/internal/portable"
	"github.com/mesosweep/mesosweep/internal/warning"
)

// reviewSpikes asks about whatever suggests that the spikes were misread. A cause comes before what
// it would lead to, so that the first question is the one to answer.
func (r *reader) reviewSpikes(files []file, stretches []stretch) error {
	if err := cmp.Or(r.checkPooled(), r.checkFiles(files), r.checkCutFiles(files, stretches), r.counter.repeats.check(), r.setSizes(files, stretches)); err != nil {
		return err
	}
	return cmp.Or(r.checkSilences(stretches), r.checkPlausible(stretches), r.reviewGrids(files), r.checkMemory())
}

func (r *reader) checkPooled() error {
	if len(r.unmatchedLabels) < 2 || !r.onePopulationTakesAll() || r.Pool {
		return nil
	}
	return Ambiguous("the recording has the populations %s, and the model only one. To compare one of them, give --population %s=%s; to take them all as one, give --pool",
		strings.Join(r.unmatchedLabels, ", "), r.Populations[0].Name, r.unmatchedLabels[0])
}

// checkFiles looks for files that have the same neuron at the same time. A simulator's threads
// share no neuron, and the pieces of a long recording share no time.
func (r *reader) checkFiles(files []file) error {
	c := r.counter
	for _, a := range files {
		for _, b := range files[a.number+1:] {
			first, second := c.fileTimes[a.number], c.fileTimes[b.number]
			switch {
			case first.isEmpty() || second.isEmpty():
			case c.sharedFiles[[2]int32{int32(a.number), int32(b.number)}] && first.overlaps(second):
				return Ambiguous("%s and %s have the same neurons at the same time. If each file is a trial, give --trials; if each is a population, give --population NAME=FILE; if each numbers other neurons of one population, give --pool", a.path, b.path)
			case r.Pool && !r.FilesAreTrials && !first.overlaps(second):
				return Ambiguous("--pool takes the neurons of %s and %s for different ones, but they never fire at the same time: if the files are pieces of one recording, join them into one", a.path, b.path)
			}
		}
	}
	return nil
}

// checkCutFiles asks about a file that breaks off while the others go on, since its neurons would
// count as silent from then.
func (r *reader) checkCutFiles(files []file, stretches []stretch) error {
	c, whole := r.counter, hull(stretches)
	for _, f := range files {
		times := c.fileTimes[f.number]
		if !r.cutShort[f.path] || times.isEmpty() || whole.end-c.binOf(times.last) <= whole.length()/100+1 { // the last 1% hardly matters
			continue
		}
		if slices.ContainsFunc(c.fileTimes, func(other span) bool { return other.last > times.last && other.overlaps(times) }) {
			end := param.Format(c.seconds(c.binOf(times.last)))
			return Ambiguous("%s is cut short at %s s, and other files go on: copy it again, or give --to %s", f.path, end, end)
		}
	}
	return nil
}

// checkPlausible asks about rates that a wrong unit of time would give. The length of the recording,
// stated in seconds, settles that.
func (r *reader) checkPlausible(stretches []stretch) error {
	const lowest, highest = 0.05, param.MaxRateHz / 2 // Hz
	var rate float64
	for _, a := range r.result.Populations {
		rate = max(rate, float64(a.Spikes)/float64(max(a.Recorded, 1))/r.result.Duration())
	}
	if rate >= lowest && rate <= highest || r.counter.observation.observed != nil {
		return nil
	}
	return Ambiguous("the mean rate would be %.3g Hz over %.6g s: check the unit of time (--time-unit) and --n. If the recording does last that long, give %s",
		rate, r.result.Duration(), r.counter.intervalsFlag(hull(stretches)))
}

// coarseGridError says that the times cannot fill bins narrower than the given ms.
type coarseGridError struct {
	error
	bin       float64
	canReread bool
}

func (e *coarseGridError) Unwrap() error { return e.error }

// reviewGrids refuses times that are coarser than the bin, and warns of others that were spread.
func (r *reader) reviewGrids(files []file) error {
	g := &r.counter.grids
	grid := g.coarsestSpread / nsPerMs
	values := warning.Values{"grid_ms": grid, "bin_ms": r.Bin}
	switch {
	case grid <= r.Bin/100: // this changes the spectrum by less than 0.001 dB
	case grid > r.Bin:
		bin := portable.Significant(grid, 2)
		if math.Abs(bin/grid-1) > 1e-4 {
			bin = math.Ceil(grid) // the steps of a float32 are no round numbers
		}
		return &coarseGridError{Ambiguous("the spike times lie on a grid of %.4g ms, which is wider than the bin of %g ms: give --bin %g", grid, r.Bin, bin), bin, canReread(files)}
	case g.coarsestSpread > 1.5*g.finest:
		r.warn(warning.RecordingTimePrecision, values,
			"The spike times lose precision as they grow, from %.4g ms to %.4g ms. Each spike was moved at random within its step, which blurs them less than the bin of %g ms does: more digits avoid that.",
			g.finest/nsPerMs, grid, r.Bin)
	default:
		r.warn(warning.RecordingTimeGrid, values,
			"The spike times lie on a grid of %.4g ms, which does not divide the bin of %g ms. Each spike was moved at random within its step, which blurs them less than the bin does: a bin that is a multiple of the grid avoids that.",
			grid, r.Bin)
	}
	return nil
}

// reviewOmissions reports the rows and the populations that found no counterpart, and asks if they
// could be each other's.
func (r *reader) reviewOmissions() error {
	var missing []string
	for _, a := range r.result.Populations {
		if a.Rates == nil {
			missing = append(missing, a.Name)
		}
	}
	if len(missing) > 0 && len(r.unmatchedLabels) > 0 && len(r.assignments) == 0 && r.unassigned > 0 {
		found := r.result.Populations[slices.IndexFunc(r.result.Populations, func(a Activity) bool { return a.Rates != nil })].Name
		return Ambiguous("the recording has nothing of %s, and the model no population %s. If they are the same, say so, as in --population %s=%s; to leave them out, name one that is used, as in --population %s=%s",
			strings.Join(missing, ", "), strings.Join(r.unmatchedLabels, ", "), missing[0], r.unmatchedLabels[0], found, found)
	}
	if r.unassigned > 0 {
		which := ""
		if len(r.unmatchedLabels) > 0 {
			which = fmt.Sprintf(" (they are labelled %s)", strings.Join(r.unmatchedLabels, ", "))
		}
		r.warn(warning.RecordingRowsUnused, warning.Values{"rows": float64(r.unassigned)},
			"%d rows belong to no population of the model%s, and are left out: --population says which are whose.", r.unassigned, which)
	}
	if len(missing) > 0 {
		r.warn(warning.RecordingPopulationMissing, nil,
			"The recording has nothing of %s, which therefore gets no verdict.", strings.Join(missing, ", "))
	}
	return nil
}
