package recording

import (
	"cmp"
	"strings"

	"github.com/mesosweep/mesosweep/internal/param"
	"github.com/mesosweep/mesosweep/internal/warning"
)

// finish turns the counts into a rate.
func (c *counter) finish(paths []string) (Trace, error) {
	if c.placement == nil {
		if err := c.release(); err != nil {
			return Trace{}, err
		}
	}
	n := cmp.Or(c.options.N, c.neurons.size)
	switch {
	case c.earliest > c.latest:
		return Trace{}, param.Errorf("there are no spikes in %.200s", strings.Join(paths, ", "))
	case c.counted == 0:
		return Trace{}, param.Errorf("no spike lies between --from and --to: the recording spans %g to %g s", float64(c.earliest)/nsPerS, float64(c.latest)/nsPerS)
	case n == 0:
		return Trace{}, param.Errorf("the spikes name no neurons: give their number with --n")
	}
	first, end := c.window()
	if err := c.checkSpan(first, end); err != nil {
		return Trace{}, err
	}
	trace := Trace{
		Rate: make([]float32, end-first), Bin: c.options.Bin, Start: c.seconds(first),
		Neurons: c.neurons.size, Spikes: c.counted, Raster: c.raster.from(c.origin + first*c.bin), Warnings: c.warnings,
	}
	perSpike := nsPerS / (float64(n) * float64(c.bin))
	for at, page := range c.pages {
		for i, count := range page {
			if count > 0 {
				trace.Rate[at<<pageBits+int64(i)-first] = float32(float64(count) * perSpike)
			}
		}
	}
	c.review(&trace, n)
	return trace, nil
}

// window returns the first bin and the one beyond the last. No file says when recording began
// and ended, so an end that is not given is the roundest time close to the outermost spike.
func (c *counter) window() (first, end int64) {
	const meanGaps = 7 // a Poisson train leaves a longer gap once in a thousand
	first, end = c.first, c.last+1
	slack := meanGaps*(end-first)/c.counted + 1
	for _, round := range []int64{10 * nsPerMs, 100 * nsPerMs, nsPerS} {
		if bins := round / c.bin; round%c.bin == 0 && c.origin%round == 0 {
			if before := (c.first%bins + bins) % bins; before <= slack {
				first = c.first - before
			}
			if after := (-(c.last+1)%bins + bins) % bins; after <= slack {
				end = c.last + 1 + after
			}
		}
	}
	if c.options.From != nil {
		first = 0
	}
	if c.options.To != nil {
		end = c.end
	}
	return first, end
}

// review warns of whatever could make the trace misleading.
func (c *counter) review(t *Trace, n int) {
	warn := func(code warning.Code, values warning.Values, format string, args ...any) {
		t.Warnings = append(t.Warnings, warning.New(code, values, format, args...))
	}
	sizes := warning.Values{"fired": float64(t.Neurons), "n": float64(n)}
	if t.Neurons > n {
		warn(warning.RecordingExtraNeurons, sizes,
			"%d neurons fired, but n = %d: the rate is too high by that ratio; give --n %d or more", t.Neurons, n, t.Neurons)
	} else if t.Neurons > 0 && t.Neurons < n {
		warn(warning.RecordingSilentNeurons, sizes,
			"only %d of n = %d neurons fired: if the others were not recorded, or a thread's file is missing, the rate is too low by that ratio", t.Neurons, n)
	}
	if grid := c.placement.grid / nsPerMs; c.placement.spread && grid > t.Bin/100 {
		warn(warning.RecordingTimeGrid, warning.Values{"grid_ms": grid, "bin_ms": t.Bin},
			"spike times lie on a grid of %.4g ms, which does not divide the bin of %g ms: each spike was moved at random within its step, which damps the spectrum near %.3g Hz; a bin that is a multiple of the grid avoids that",
			grid, t.Bin, 500/max(grid, t.Bin))
	}
	seconds := float64(len(t.Rate)) * t.Bin / 1000
	if mean := float64(t.Spikes) / float64(n) / seconds; mean > param.MaxRateHz/2 || mean < 0.05 {
		warn(warning.RecordingImplausibleRate, warning.Values{"rate_hz": mean, "duration_s": seconds},
			"the mean rate is %.3g Hz over %.4g s: check the unit of time and n", mean, seconds)
	}
	longest, end, run := 0, 0, 0
	for i, rate := range t.Rate {
		if run++; rate > 0 {
			run = 0
		}
		if run > longest {
			longest, end = run, i+1
		}
	}
	if share := float64(longest) / float64(len(t.Rate)); share > 0.02 && share*float64(t.Spikes) > 100 {
		warn(warning.RecordingGap, nil,
			"there is no spike from %.6g to %.6g s: if nothing was recorded then, choose a part with --from and --to",
			t.Start+float64(end-longest)*t.Bin/1000, t.Start+float64(end)*t.Bin/1000)
	}
}
