package recording

import (
	"cmp"
	"strings"

	"github.com/dustin/go-humanize"

	"github.com/mesosweep/mesosweep/internal/param"
)

// finishSpikes turns the counts into rates. All that could be a misreading is refused first, since
// the rates of a wrong window can take much memory.
func (r *reader) finishSpikes(files []file) error {
	c := r.counter
	if err := cmp.Or(c.grids.flush(), r.checkAssigned(c.hasSpikes()), r.checkSomeSpikes(files)); err != nil {
		return err
	}
	stretches, err := r.stretches()
	if err != nil {
		return err
	}
	result := &r.result
	result.Bin, result.Start, result.unobserved = r.Bin, c.seconds(stretches[0].first), c.unobserved
	for _, s := range stretches {
		if err := c.checkSpan(s.first, s.end); err != nil {
			return err
		}
		result.Bins = append(result.Bins, int(s.length()))
	}
	if err := r.reviewSpikes(files, stretches); err != nil {
		return err
	}
	for i, p := range r.Populations {
		t, a := &c.populations[i], &result.Populations[i]
		switch {
		case a.Recorded == 0:
			continue
		case a.intermittent > 0:
			r.setIntermittentRates(i, stretches)
		default:
			for _, s := range stretches {
				a.Rates = append(a.Rates, scaled(t.counts(s), nsPerS/(float64(a.Recorded)*float64(c.bin))))
			}
			if a.IsSubset = p.isSubset(); a.IsSubset {
				a.SamplingNoise = t.samplingNoise(p, stretches, nsPerS/float64(c.bin))
				a.RateError = t.countError(p) / result.Duration()
			}
		}
		result.Raster = append(result.Raster, t.raster.from(c.origin+stretches[0].first*c.bin)...)
	}
	return nil
}

func (r *reader) checkSomeSpikes(files []file) error {
	c := r.counter
	switch {
	case !c.hasSpikes():
		var paths []string
		for _, f := range files {
			paths = append(paths, f.path)
		}
		return param.Errorf("there are no spikes in %.200s%s", strings.Join(paths, ", "), r.remark)
	case c.counted == 0 && c.unobserved > 0:
		return param.Errorf("no spike lies in the observed intervals: the recording spans %g to %g s", float64(c.times.first)/nsPerS, float64(c.times.last)/nsPerS)
	case c.counted == 0:
		return param.Errorf("no spike lies between --from and --to: the recording spans %g to %g s", float64(c.times.first)/nsPerS, float64(c.times.last)/nsPerS)
	}
	return nil
}

// checkMemory refuses rates that would be too many.
func (r *reader) checkMemory() error {
	// Each trace is held as counts and as rates.
	const bytesPerBin = 8
	var traces int
	for i, t := range r.counter.populations {
		if r.result.Populations[i].Recorded > 0 {
			traces += t.groups
		}
	}
	bins := float64(traces) * r.result.Duration() * 1000 / r.Bin
	if bins > param.MaxRecordingBins {
		return tooManyBins()
	}
	if r.Memory > 0 && bytesPerBin*bins > float64(r.Memory) {
		return param.Errorf("the rates of %.6g s would take %s, and the memory is %s: widen --bin, choose a part with --from and --to, or raise --memory",
			r.result.Duration(), humanize.IBytes(uint64(bytesPerBin*bins)), humanize.IBytes(uint64(r.Memory)))
	}
	return nil
}
