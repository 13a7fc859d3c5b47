package sfp

import "github.com/mesosweep/mesosweep/solver/synapse"

// bundle is a channel with many sources: the weighted mean of their histories, each behind its own delays.
// A member costs a few taps, whatever the length and the shape of those.
type bundle struct {
	to      int // the population
	members []member
	isSharp bool           // or else the taps are those of corners, and are summed twice
	filter  synapse.Filter // what follows the delays

	// Taps that reach back far enough are summed for a run of steps at once.
	undelayed, everyStep, inShortRuns, inLongRuns []tap
}

type member struct {
	history int
	delay   synapse.Kernel
	share   float64
}

// The lengths of the runs, in steps. Each begins at a multiple of its length.
const shortRun, longRun = 4, 16

// tap is a weight on the past of one history. taps_amd64.s reads it.
type tap struct {
	weight    float64
	first     int // where the history lies in replica.past
	lag, mask int32
}

func (t *tap) position(now int) int { return t.first + int((int32(now)-t.lag)&t.mask) }

// bundleState is the state of a bundle's taps in one replica. The sums of the runs follow from the histories.
type bundleState struct {
	long        [longRun]float64
	short       [shortRun]float64
	once, twice float64
}

// addTaps discretises the bundles' delays, which an estimate of the cost need not wait for.
func (l *layout) addTaps() {
	span := 2.0
	for i := range l.bundles {
		for _, m := range l.bundles[i].members {
			span = max(span, (m.delay.Max()-m.delay.Min())/l.step)
		}
	}
	l.keep = 1 - 1/span
	starts, corners := l.historyStarts(), map[synapse.Kernel][]synapse.Tap{}
	for i := range l.bundles {
		b := &l.bundles[i]
		for _, m := range b.members {
			taps := corners[m.delay]
			if b.isSharp {
				taps = m.delay.SharpTaps(l.step)
			} else if taps == nil {
				taps = m.delay.CornerTaps(l.step, l.keep)
				corners[m.delay] = taps
			}
			for _, t := range taps {
				b.add(tap{t.Weight * m.share, starts[m.history], int32(t.Lag), int32(l.historyLength(m.history) - 1)})
			}
		}
	}
}

func (b *bundle) add(t tap) {
	switch {
	case t.lag >= longRun:
		b.inLongRuns = append(b.inLongRuns, t)
	case t.lag >= shortRun:
		b.inShortRuns = append(b.inShortRuns, t)
	case t.lag > 0:
		b.everyStep = append(b.everyStep, t)
	default:
		b.undelayed = append(b.undelayed, t)
	}
}

// steadyRate returns the bundle's output while each history is constant.
func (b *bundle) steadyRate(rates []float64) (mean float64) {
	for _, m := range b.members {
		mean += m.share * rates[m.history]
	}
	return mean
}

// advanceBundle takes one step. The first of a call may fall within a run, which is then summed again.
func (r *replica) advanceBundle(index, now int, isFirst bool) {
	b, s := &r.bundles[index], &r.bundleStates[index]
	if at := now % longRun; at == 0 || isFirst {
		sumLongRun(&s.long, b.inLongRuns, r.past, now-at)
	}
	if at := now % shortRun; at == 0 || isFirst {
		sumShortRun(&s.short, b.inShortRuns, r.past, now-at)
	}
	sum := s.long[now%longRun] + s.short[now%shortRun] + sumTaps(b.everyStep, r.past, now)
	if !b.isSharp {
		s.once = r.keep*s.once + sum + denormalGuard
		s.twice = r.keep*s.twice + s.once
		sum = s.twice
	}
	out := &r.arriving[r.firstBundle+index]
	out.rate = b.filter.Advance(&out.filter, sum+sumTaps(b.undelayed, r.past, now), 0)
}

// startBundles follows the start of the channels and the histories.
func (r *replica) startBundles() {
	for i := range r.bundles {
		delayed := r.arriving[r.firstBundle+i].rate - sumTaps(r.bundles[i].undelayed, r.past, 0)
		r.bundleStates[i].once, r.bundleStates[i].twice = (1-r.keep)*delayed, delayed
	}
}

func sumTaps(taps []tap, past []float64, now int) (sum float64) {
	for i := range taps {
		sum += taps[i].weight * past[taps[i].position(now)]
	}
	return sum
}

func sumShortRun(sums *[shortRun]float64, taps []tap, past []float64, now int) {
	var s0, s1, s2, s3 float64
	for i := range taps {
		t := &taps[i]
		x := (*[shortRun]float64)(past[t.position(now):])
		s0, s1, s2, s3 = s0+t.weight*x[0], s1+t.weight*x[1], s2+t.weight*x[2], s3+t.weight*x[3]
	}
	*sums = [shortRun]float64{s0, s1, s2, s3}
}

// sumLongRunPortable is the reference for sumLongRunAVX2.
func sumLongRunPortable(sums *[longRun]float64, taps []tap, past []float64, now int) {
	for first := 0; first < longRun; first += shortRun {
		sumShortRun((*[shortRun]float64)(sums[first:]), taps, past, now+first)
	}
}
