package sfp

import "github.com/mesosweep/mesosweep/solver/synapse"

// bundle is a channel with many sources: the weighted mean of their histories, each behind its own delays.
type bundle struct {
	to      int // the population
	members []member
	filter  synapse.Filter // what follows the delays

	// A member with a sharp delay is one or two taps, and any other a share of a line.
	near  []tap
	far   runTaps
	lines []lineShare
}

type member struct {
	source
	share float64
}

type lineShare struct {
	line  int
	share float64
}

// addTaps discretises the delays of the lines and the bundles, which an estimate of the cost need not wait for.
func (l *layout) addTaps() {
	starts, lineOf := l.historyStarts(), make(map[source]int, len(l.lines))
	placeOf := func(history int) tap { return tap{first: starts[history], mask: int32(l.historyLength(history) - 1)} }
	for i := range l.lines {
		n := &l.lines[i]
		n.addTaps(placeOf(n.history), l.step)
		lineOf[n.source] = i
	}
	for i := range l.bundles {
		b := &l.bundles[i]
		for _, m := range b.members {
			if !m.delay.IsSharp() {
				b.lines = append(b.lines, lineShare{lineOf[m.source], m.share})
				continue
			}
			for _, t := range m.delay.SharpTaps(l.step) {
				if t.Weight *= m.share; t.Lag < shortRun {
					b.near = append(b.near, placeOf(m.history).with(t))
				} else {
					b.far.add(placeOf(m.history), t)
				}
			}
		}
	}
}

// steadyRate returns the bundle's output while each history is constant.
func (b *bundle) steadyRate(rates []float64) (mean float64) {
	for _, m := range b.members {
		mean += m.share * rates[m.history]
	}
	return mean
}

// advanceBundle takes one step, once the lines have.
func (r *replica) advanceBundle(index, now int, isFirst bool) {
	b := &r.bundles[index]
	sum := b.far.sum(&r.bundleSums[index], r.past, now, isFirst)
	for i := range b.near {
		sum += b.near[i].weight * r.past[b.near[i].position(now)]
	}
	rates := r.lineRates
	for _, s := range b.lines {
		sum += s.share * rates[s.line]
	}
	out := &r.arriving[r.firstBundle+index]
	out.rate = b.filter.Advance(&out.filter, sum, 0)
}
