package sfp

import (
	"cmp"
	"slices"

	"github.com/mesosweep/mesosweep/solver/synapse"
)

// line is one history behind delays that are spread. It takes a few taps, whatever their length and
// shape, and serves all the bundles that have such a member.
type line struct {
	source
	keep float64           // the share of its two sums that lasts a step
	near [shortRun]float64 // the taps of the latest steps
	far  runTaps
}

// source is a history and the delays through which it is seen.
type source struct {
	history int
	delay   synapse.Kernel
}

// lineState is the state of a line in one replica. See synapse.Kernel.CornerTaps.
type lineState struct {
	runSums
	once, twice float64
}

// addLines follows the bundles. The lines are in the order of their populations.
func (l *layout) addLines() {
	seen := map[source]bool{}
	for i := range l.bundles {
		for _, m := range l.bundles[i].members {
			if !m.delay.IsSharp() && !seen[m.source] {
				seen[m.source], l.lines = true, append(l.lines, line{source: m.source})
			}
		}
	}
	slices.SortStableFunc(l.lines, func(a, b line) int { return cmp.Compare(l.populationOf(a.history), l.populationOf(b.history)) })
}

// addTaps takes where the line's history lies, as a tap without weight or lag.
func (n *line) addTaps(place tap, step float64) {
	n.keep = 1 - 1/max((n.delay.Max()-n.delay.Min())/step, 2)
	for _, t := range n.delay.CornerTaps(step, n.keep) {
		if t.Lag < shortRun {
			n.near[t.Lag] = t.Weight
		} else {
			n.far.add(place, t)
		}
	}
}

// start takes the rate that the history has held so far.
func (n *line) start(s *lineState, rate float64) {
	s.twice = (1 - n.near[0]) * rate
	s.once = (1 - n.keep) * s.twice
}

// advanceLine takes one step, given the history up to the forecast for it.
func (r *replica) advanceLine(index, now int, isFirst bool) {
	n, s := &r.lines[index], &r.lineStates[index]
	history := r.histories[n.history]
	sum := n.far.sum(&s.runSums, r.past, now, isFirst) + n.near[1]**history.at(now - 1) + n.near[2]**history.at(now - 2) + n.near[3]**history.at(now - 3)
	s.once = n.keep*s.once + sum + denormalGuard
	s.twice = n.keep*s.twice + s.once
	r.lineRates[index] = s.twice + n.near[0]**history.at(now)
}
