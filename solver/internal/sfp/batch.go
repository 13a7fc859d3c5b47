package sfp

// batch is up to four replicas that step together, so that even a single population fills the lanes.
type batch struct {
	*layout
	replicas []*replica
	parts    []*part

	// What the threads are asked to do:
	phase   phase
	now     int
	isFirst bool
}

type phase int

const (
	preparing phase = iota
	delivering
	advancing
)

func newBatch(l *layout, replicas []*replica) *batch {
	b := &batch{layout: l, replicas: replicas}
	count := l.partCount(len(replicas))
	for i := range count {
		b.parts = append(b.parts, newPart(l, replicas, i, count))
	}
	return b
}

// advance fills rates[slot][population] for the batch's replicas, beginning with the given bin.
func (b *batch) advance(rates [][][]float32, firstBin, threads int) error {
	var helpers *team
	if threads = min(threads, len(b.parts)); threads > 1 {
		helpers = startTeam(threads, len(b.parts), b.work)
		defer helpers.stop()
	}
	interval := b.checkSteps()
	b.now, b.isFirst = firstBin*b.stepsPerBin, true
	due, perStep := interval-b.now%interval, 1/float64(b.stepsPerBin)
	for bin := range rates[0][0] {
		for range b.stepsPerBin {
			b.takeStep(helpers)
			if due--; due > 0 {
				continue
			}
			due = interval
			for _, r := range b.replicas {
				if err := r.check(b.now, interval); err != nil {
					return err
				}
			}
		}
		if err := b.record(rates, bin, b.now, perStep); err != nil {
			return err
		}
	}
	return nil
}

// takeStep takes one step in every density. helpers may be nil.
func (b *batch) takeStep(helpers *team) {
	if helpers == nil {
		for _, p := range b.parts {
			p.prepare(b.now, b.isFirst)
		}
		for _, p := range b.parts {
			p.deliver(b.now, b.isFirst)
		}
		for _, p := range b.parts {
			p.advance(b.now)
		}
	} else {
		for b.phase = preparing; b.phase <= advancing; b.phase++ {
			helpers.run()
		}
	}
	if len(b.anchors) > 1 && b.now%weighSteps == 0 {
		for _, r := range b.replicas {
			r.weigh()
		}
	}
	b.now, b.isFirst = b.now+1, false
}

// work takes one part through the current phase.
func (b *batch) work(part int) {
	switch p := b.parts[part]; b.phase {
	case preparing:
		p.prepare(b.now, b.isFirst)
	case delivering:
		p.deliver(b.now, b.isFirst)
	case advancing:
		p.advance(b.now)
	}
}

// record closes a bin, of which each step is the share perStep.
func (b *batch) record(rates [][][]float32, bin, now int, perStep float64) error {
	const maxRate = 1e30 // beyond this a float32 soon overflows
	noiseFree := b.parts[0].densities[0].eta == nil
	for _, r := range b.replicas {
		for i := range r.states {
			s := &r.states[i]
			rate := s.binSum * perStep
			if !(rate < maxRate && rate > -maxRate) {
				return r.runaway(s.population, now)
			}
			if noiseFree { // only the ripple ahead of a sharp front is negative
				rate = max(rate, 0)
			}
			rates[r.slot][i][bin], s.binSum = float32(rate), 0
		}
	}
	return nil
}
