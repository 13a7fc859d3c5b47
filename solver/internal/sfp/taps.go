package sfp

import "github.com/mesosweep/mesosweep/solver/synapse"

// tap is a weight on the past of one history. taps_amd64.s reads it.
type tap struct {
	weight    float64
	first     int // where the history lies in replica.past
	lag, mask int32
}

func (t tap) with(weight synapse.Tap) tap {
	t.weight, t.lag = weight.Weight, int32(weight.Lag)
	return t
}

func (t *tap) position(now int) int { return t.first + int((int32(now)-t.lag)&t.mask) }

// The lengths of the runs, in steps. Each begins at a multiple of its length.
const shortRun, longRun = 4, 16

// runTaps are taps that reach back far enough to be summed for a run of steps at once.
type runTaps struct{ short, long []tap }

// runSums holds their sums in one replica. These follow from the histories, and so are not saved.
type runSums struct {
	short [shortRun]float64
	long  [longRun]float64
}

// add takes a lag of at least shortRun.
func (r *runTaps) add(place tap, t synapse.Tap) {
	if t.Lag >= longRun {
		r.long = append(r.long, place.with(t))
	} else {
		r.short = append(r.short, place.with(t))
	}
}

// sum returns that of the taps in a step. The first step of a call may fall within a run, which is then summed again.
func (r *runTaps) sum(sums *runSums, past []float64, now int, isFirst bool) float64 {
	if now%shortRun == 0 || isFirst {
		r.refill(sums, past, now, isFirst)
	}
	return sums.short[now&(shortRun-1)]
}

// refill sums the short run in which a step lies, with its part of the long one.
func (r *runTaps) refill(sums *runSums, past []float64, now int, isFirst bool) {
	now -= now % shortRun
	if len(r.long) > 0 && (now%longRun == 0 || isFirst) {
		sumLongRun(&sums.long, r.long, past, now-now%longRun)
	}
	sums.short = [shortRun]float64(sums.long[now%longRun:])
	addShortRun(&sums.short, r.short, past, now)
}

func addShortRun(sums *[shortRun]float64, taps []tap, past []float64, now int) {
	s0, s1, s2, s3 := sums[0], sums[1], sums[2], sums[3]
	for i := range taps {
		t := &taps[i]
		x := (*[shortRun]float64)(past[t.position(now):])
		s0, s1, s2, s3 = s0+t.weight*x[0], s1+t.weight*x[1], s2+t.weight*x[2], s3+t.weight*x[3]
	}
	sums[0], sums[1], sums[2], sums[3] = s0, s1, s2, s3
}

// sumLongRunPortable is the reference for sumLongRunAVX2.
func sumLongRunPortable(sums *[longRun]float64, taps []tap, past []float64, now int) {
	clear(sums[:])
	for first := 0; first < longRun; first += shortRun {
		addShortRun((*[shortRun]float64)(sums[first:]), taps, past, now+first)
	}
}
