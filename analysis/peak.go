package analysis

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"
)

// The tests that a peak must pass. TestPeaksOfShortRuns and TestNoiseHasNoPeak check that they are neither too strict nor too lax.
const (
	// A smaller ratio to its surroundings is no peak, however well it is measured.
	minContrast = 1.05
	// The chance that noise lifts one frequency above its surroundings: five standard deviations,
	// since a spectrum has thousands of frequencies.
	falsePeakChance = 3e-7
	// The chance that the flat beginning of a falling spectrum passes for the rise to a peak.
	falseRiseChance = 0.005
	// The Hann window smears the lowest frequencies together with zero.
	lowestPeakIndex = 2
)

// Peak is a maximum of a spectrum.
type Peak struct {
	Freq  float64 // Hz
	Power float64 // as in the spectrum
}

// Peak returns the highest peak from low to high Hz. A peak must stand above the spectrum on both
// sides of it by more than noise explains, so a flat or steadily falling spectrum has none. If the
// highest one fails that test, none is found: a lesser peak never takes its place.
func (s Spectrum) Peak(low, high float64) (peak Peak, found bool) {
	if len(s.Power) == 0 {
		return Peak{}, false
	}
	search := peakSearch{Spectrum: s, sums: make([]float64, len(s.Power)+1)}
	floats.CumSum(search.sums[1:], s.Power)
	index := func(position float64) int { return int(min(max(position, 0), float64(len(s.Power)))) }
	first, end := index(math.Ceil(low/s.Step)-1), index(math.Floor(high/s.Step))

	top := search.highest(first, end)
	if top >= 0 && !search.standsOut(top) && search.isShoulder(first, top) {
		// Take the highest point beyond the shoulder, unless a higher one stands out on its slope.
		shoulder, valley := top, min(search.endOfShoulder(top), end)
		top = search.highest(valley, end)
		for i := shoulder; i < valley; i++ {
			if (top < 0 || search.level(i) > search.level(top)) && search.standsOut(i) {
				top = i
			}
		}
	}
	if top < 0 || !search.standsOut(top) {
		return Peak{}, false
	}
	return search.measure(top), true
}

// peakSearch looks at a spectrum through means over neighbouring frequencies.
type peakSearch struct {
	Spectrum
	sums []float64 // of the first 0, 1, 2, … powers
}

// span is the indices of frequencies or bins from first up to, but not including, end.
type span struct{ first, end int }

func (s peakSearch) around(i, radius int) span {
	return span{max(i-radius, 0), min(i+radius+1, len(s.Power))}
}

func (s peakSearch) mean(over span) float64 {
	return max(s.sums[over.end]-s.sums[over.first], 0) / float64(over.end-over.first)
}

// searchRadius smooths over ±3% of the frequency.
func searchRadius(i int) int { return (i + 1) * 3 / 100 }

func (s peakSearch) level(i int) float64 { return s.mean(s.around(i, searchRadius(i))) }

// highest returns where the smoothed power is greatest, or −1 if there is no power.
func (s peakSearch) highest(first, end int) int {
	top, level := -1, 0.0
	for i := first; i < end; i++ {
		if here := s.level(i); here > level {
			top, level = i, here
		}
	}
	return top
}

// exceeds reports whether the power over one span is above that over another, by so much that
// noise would do it with less than the given chance. Their ratio has an F distribution.
func (s peakSearch) exceeds(upper, lower span, chance float64) bool {
	if lower.first >= lower.end || s.mean(upper) <= minContrast*s.mean(lower) {
		return false
	}
	if s.dof == 0 {
		return true
	}
	f := distuv.F{D1: s.pooledDOF(lower.end - lower.first), D2: s.pooledDOF(upper.end - upper.first)}
	return f.CDF(s.mean(lower)/s.mean(upper)) < chance
}

// standsOut compares the power at i with that on each side of it. It tries a sharp and a broad top
// against near and far flanks. A harmonic needs the near ones, since the far ones hold its neighbours.
func (s peakSearch) standsOut(i int) bool {
	if i < lowestPeakIndex {
		return false
	}
	near, far := (i+1)/6, (i+1)/2
	// The highest of many frequencies is high by chance, and the more so the more lie below it.
	riseChance := falseRiseChance / float64(min(i+1, 50))
	var rises, falls bool
	for _, top := range []span{s.around(i, searchRadius(i)), s.around(i, (i+1)/8)} {
		for _, flank := range []span{s.around(i-near, near/2), s.around(i-far, far/3), {0, far}} {
			rises = rises || s.exceeds(top, flank, riseChance)
		}
		for _, flank := range []span{s.around(i+near, near/2), s.around(i+far, far/3), s.around(2*i+far, i)} {
			falls = falls || s.exceeds(top, flank, falsePeakChance)
		}
	}
	return rises && falls
}

// isShoulder reports whether the spectrum is already about as high at the first frequency as at its
// top. Slow fluctuations give such a shoulder, and a peak beyond it is still the highest peak.
func (s peakSearch) isShoulder(first, top int) bool {
	const maxRise = 1.25
	return s.level(top) <= maxRise*s.mean(span{first, first + (top-first)/2 + 1})
}

// endOfShoulder follows the spectrum down from its top in steps of a sixth of the frequency, which
// average out the noise, and returns where it first stops falling, below half of that top.
func (s peakSearch) endOfShoulder(top int) int {
	at := func(i int) float64 { return s.mean(s.around(i, (i+1)/12)) }
	i := top
	for next := i + 1 + i/6; next < len(s.Power); next += 1 + next/6 {
		if falling, stillHigh := at(next) < at(i), at(i) > at(top)/2; !falling && !stillHigh {
			break
		}
		i = next
	}
	return i
}

// measure smooths as much as the peak's own width allows: noise would raise the top of a broad
// peak, and smoothing would lower that of a narrow one.
func (s peakSearch) measure(top int) Peak {
	radius := 2 * searchRadius(top)
	crest, cut := s.crest(top, radius)
	for radius > 0 && 2*(2*radius+1) > crest.end-crest.first {
		radius /= 2
		crest, cut = s.crest(top, radius)
	}
	var weight, moment float64
	for i := crest.first; i < crest.end; i++ {
		above := s.mean(s.around(i, radius)) - cut
		weight += above
		moment += above * float64(i)
	}
	centre := moment / weight
	return Peak{Freq: (centre + 1) * s.Step, Power: s.mean(s.around(int(centre+0.5), radius))}
}

// crest returns the stretch of smoothed powers that lie above cut, a share of their maximum near i.
func (s peakSearch) crest(i, radius int) (crest span, cut float64) {
	const share = 0.7
	at := func(i int) float64 { return s.mean(s.around(i, radius)) }
	top, nearby := i, s.around(i, searchRadius(i))
	for j := nearby.first; j < nearby.end; j++ {
		if at(j) > at(top) {
			top = j
		}
	}
	cut = share * at(top)
	// A low peak may never fall to the cut. The limits keep its crest from taking in the plateau.
	crest, limits := span{top, top + 1}, s.around(top, top/5)
	for crest.first > limits.first && at(crest.first-1) > cut {
		crest.first--
	}
	for crest.end < limits.end && at(crest.end) > cut {
		crest.end++
	}
	return crest, cut
}
