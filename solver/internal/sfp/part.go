package sfp

import "sort"

// part is some neighbouring populations in all the replicas of a batch: what one thread steps. Within a phase, no
// part reads what another writes, so no result depends on the parts or on the threads.
type part struct {
	replicas                              []*replica
	populations, lines, channels, bundles span
	outlets                               []int
	densities                             []*density // of all replicas
	blocks                                []*block
}

// span is the indices from ≤ i < to.
type span struct{ from, to int }

// within returns those of count things whose owners lie in the span. They must be in the order of their owners.
func (s span) within(count int, owner func(i int) int) span {
	return span{sort.Search(count, func(i int) bool { return owner(i) >= s.from }), sort.Search(count, func(i int) bool { return owner(i) >= s.to })}
}

// partDensities is the least number of densities in a part: enough to find grids of like size for each block.
const partDensities = 24

// partCount returns a power of two, which the usual numbers of threads can share evenly.
func (l *layout) partCount(replicas int) int {
	var densities int
	for i := range l.populations {
		densities += replicas * len(l.populations[i].groups)
	}
	count := 1
	for 2*count*partDensities <= densities && 2*count <= len(l.populations) {
		count *= 2
	}
	return count
}

func newPart(l *layout, replicas []*replica, index, count int) *part {
	share := func(n int) span { return span{index * n / count, (index + 1) * n / count} }
	p := &part{replicas: replicas, populations: share(len(l.populations)), channels: share(len(l.channels))}
	p.lines = p.populations.within(len(l.lines), func(i int) int { return l.populationOf(l.lines[i].history) })
	p.bundles = p.populations.within(len(l.bundles), func(i int) int { return l.bundles[i].to })
	for i, o := range l.outlets {
		if p.populations.from <= o.from && o.from < p.populations.to {
			p.outlets = append(p.outlets, i)
		}
	}
	for i := p.populations.from; i < p.populations.to; i++ {
		for j := range l.populations[i].groups {
			for _, r := range replicas {
				p.densities = append(p.densities, &r.states[i].densities[j])
			}
		}
	}
	p.blocks = packBlocks(p.densities)
	return p
}

func (p *part) statesOf(r *replica) []populationState {
	return r.states[p.populations.from:p.populations.to]
}

// The three phases below make one step of the SFP (Eq. 5). now counts the steps before it. Each stage is done for
// all densities before the next, so that their divisions and square roots overlap.

// prepare draws the noise, and works out all that follows from the part's own histories.
func (p *part) prepare(now int, isFirst bool) {
	for _, r := range p.replicas {
		states := p.statesOf(r)
		for i := range states {
			states[i].drawNoise()
		}
		if r.forecasts {
			for i := range states {
				states[i].forecast(now)
			}
			r.forecastOutlets(p.outlets, now)
		}
		if r.bundles == nil {
			continue
		}
		for i := range states {
			states[i].history.mirror()
		}
		for _, i := range p.outlets {
			r.histories[len(r.states)+2*i].mirror()
			r.histories[len(r.states)+2*i+1].mirror()
		}
		for i := p.lines.from; i < p.lines.to; i++ {
			r.advanceLine(i, now, isFirst)
		}
	}
}

// deliver takes the rates through the delays and the synapses.
func (p *part) deliver(now int, isFirst bool) {
	for _, r := range p.replicas {
		for i := p.channels.from; i < p.channels.to; i++ {
			c := &r.channels[i]
			c.advance(&r.arriving[i], r.histories[c.from], now)
		}
		for i := p.bundles.from; i < p.bundles.to; i++ {
			r.advanceBundle(i, now, isFirst)
		}
	}
}

// advance moves the densities, and records their rates.
func (p *part) advance(now int) {
	for _, r := range p.replicas {
		r.receive(p.statesOf(r), now)
	}
	for _, d := range p.densities {
		d.beginStep(now)
	}
	for _, block := range p.blocks {
		block.step()
	}
	for _, r := range p.replicas {
		states := p.statesOf(r)
		for i := range states {
			states[i].endStep(now)
		}
		r.advanceOutlets(p.outlets, now)
		if r.anchors != nil {
			r.follow(states, now)
		}
	}
}
