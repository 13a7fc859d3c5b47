package sfp

// batch is up to four replicas that step together, so that even a single population fills the lanes.
type batch struct {
	*layout
	replicas  []*replica
	densities []*density // of all replicas
	blocks    []*block
}

func newBatch(l *layout, numbers []int) *batch {
	b := &batch{layout: l}
	for _, number := range numbers {
		b.replicas = append(b.replicas, newReplica(l, number))
	}
	for i, p := range l.populations {
		for j := range p.groups {
			for _, r := range b.replicas {
				b.densities = append(b.densities, &r.states[i].densities[j])
			}
		}
	}
	b.blocks = packBlocks(b.densities)
	return b
}

// advance fills rates[replica][population], which begin with the given bin.
func (b *batch) advance(rates [][][]float32, firstBin int) error {
	now, interval := firstBin*b.stepsPerBin, b.checkSteps()
	due, perStep := interval-now%interval, 1/float64(b.stepsPerBin)
	for bin := range rates[0][0] {
		for range b.stepsPerBin {
			b.takeStep(now)
			now++
			if due--; due > 0 {
				continue
			}
			due = interval
			for _, r := range b.replicas {
				if err := r.check(now, interval); err != nil {
					return err
				}
			}
		}
		if err := b.record(rates, bin, now, perStep); err != nil {
			return err
		}
	}
	return nil
}

// takeStep takes one step of the SFP (Eq. 5) in every density. now counts the steps before it.
// Each stage is done for all densities before the next, so that their divisions and square roots overlap.
func (b *batch) takeStep(now int) {
	for _, r := range b.replicas {
		r.drawNoise()
	}
	for _, r := range b.replicas {
		r.deliver(now)
	}
	for _, d := range b.densities {
		d.beginStep(now)
	}
	for _, block := range b.blocks {
		block.step()
	}
	for _, r := range b.replicas {
		r.endStep(now)
	}
}

// record closes a bin, of which each step is the share perStep.
func (b *batch) record(rates [][][]float32, bin, now int, perStep float64) error {
	const maxRate = 1e30 // beyond this a float32 soon overflows
	noiseFree := b.densities[0].eta == nil
	for slot, r := range b.replicas {
		for i := range r.states {
			s := &r.states[i]
			rate := s.binSum * perStep
			if !(rate < maxRate && rate > -maxRate) {
				return r.runaway(s.population, now)
			}
			if noiseFree { // only the ripple ahead of a sharp front is negative
				rate = max(rate, 0)
			}
			rates[slot][i][bin], s.binSum = float32(rate), 0
		}
	}
	return nil
}
