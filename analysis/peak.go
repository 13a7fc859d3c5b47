package analysis

// Peak is a maximum of a spectrum.
type Peak struct {
	Freq  float64 // Hz
	Power float64 // as in the spectrum
}

// Peak returns the highest peak from low to high Hz. A peak must stand above the spectrum on both
// sides of it by more than noise explains, so a flat or steadily falling spectrum has none.
func (s Spectrum) Peak(low, high float64) (peak Peak, found bool) {
	sums := newRunningSums(s.Power)
	best, level := -1, 0.0
	for i, freq := range s.Freqs() {
		if freq < low || freq > high {
			continue
		}
		if here := sums.around(i, searchRadius(i)); here > level && s.standsOut(sums, i) {
			best, level = i, here
		}
	}
	if best < 0 {
		return Peak{}, false
	}
	// Smooth as much as the peak's own width allows: noise would raise the top of a broad peak,
	// and smoothing would lower that of a narrow one.
	radius := 2 * searchRadius(best)
	first, last, cut := sums.crest(best, radius)
	for radius > 0 && 2*(2*radius+1) > last-first+1 {
		radius /= 2
		first, last, cut = sums.crest(best, radius)
	}
	var weight, moment float64
	for i := first; i <= last; i++ {
		above := sums.around(i, radius) - cut
		weight += above
		moment += above * float64(i)
	}
	centre := moment / weight
	return Peak{Freq: (centre + 1) * s.Step, Power: sums.around(int(centre+0.5), radius)}, true
}

// searchRadius smooths over ±3% of the frequency.
func searchRadius(i int) int { return (i + 1) * 3 / 100 }

// standsOut compares the power at i with its mean over a flank on each side. A broad peak needs
// the far flanks, and a harmonic the near ones, since the far ones hold its neighbours.
func (s Spectrum) standsOut(sums runningSums, i int) bool {
	const leastContrast, deviations = 1.05, 5
	radius := searchRadius(i)
	above := func(offset, flank int) bool {
		if offset == 0 || i+offset < 0 || i+offset >= len(s.Power) {
			return false
		}
		contrast := leastContrast
		if s.dof > 0 {
			dof := 1 / (1/s.pooledDOF(2*radius+1) + 1/s.pooledDOF(2*flank+1))
			contrast = max(contrast, chiSquared(dof, deviations))
		}
		return sums.around(i, radius) > contrast*max(sums.around(i+offset, flank), 0)
	}
	far, near := (i+1)/2, (i+1)/6
	return i >= 3 && (above(-far, far/3) || above(-near, near/2)) && (above(far, far/3) || above(near, near/2))
}

// runningSums holds the sums of the first 0, 1, 2, … values.
type runningSums []float64

func newRunningSums(values []float64) runningSums {
	sums := make(runningSums, len(values)+1)
	for i, x := range values {
		sums[i+1] = sums[i] + x
	}
	return sums
}

// around returns the mean of the values within radius of i.
func (r runningSums) around(i, radius int) float64 {
	first, end := max(i-radius, 0), min(i+radius+1, len(r)-1)
	return (r[end] - r[first]) / float64(end-first)
}

// crest returns the stretch of smoothed values that lie above cut, a share of their maximum near i.
func (r runningSums) crest(i, radius int) (first, last int, cut float64) {
	const share = 0.7
	final := len(r) - 2
	top := i
	for j := i - searchRadius(i); j <= min(i+searchRadius(i), final); j++ {
		if r.around(j, radius) > r.around(top, radius) {
			top = j
		}
	}
	cut = share * r.around(top, radius)
	first, last = top, top
	// A low peak may never fall to the cut; the limits keep its crest from taking in the plateau.
	for first > top-top/5 && r.around(first-1, radius) > cut {
		first--
	}
	for last < min(top+top/5, final) && r.around(last+1, radius) > cut {
		last++
	}
	return first, last, cut
}
