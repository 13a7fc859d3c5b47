package sfp

// batch is up to four replicas that step together, so that even a single population fills the lanes.
type batch struct {
	*layout
	replicas []*replica
	blocks   []*block
}

func newBatch(l *layout, numbers []int) *batch {
	b := &batch{layout: l}
	for _, number := range numbers {
		b.replicas = append(b.replicas, newReplica(l, number))
	}
	var densities []*density
	for i, p := range l.populations {
		for j := range p.groups {
			for _, r := range b.replicas {
				densities = append(densities, &r.states[i].densities[j])
			}
		}
	}
	b.blocks = packBlocks(densities)
	return b
}

// advance fills rates[replica][population], which begin with the given bin.
func (b *batch) advance(rates [][][]float32, firstBin int) error {
	now, interval := firstBin*b.stepsPerBin, b.checkSteps()
	due := interval - now%interval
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
		for i, r := range b.replicas {
			if err := r.record(rates[i], bin, now); err != nil {
				return err
			}
		}
	}
	return nil
}

// takeStep takes one step of the SFP (Eq. 5) in every density. now counts the steps before it.
func (b *batch) takeStep(now int) {
	for _, r := range b.replicas {
		r.beginStep(now)
	}
	for _, block := range b.blocks {
		block.step()
	}
	for _, r := range b.replicas {
		r.endStep(now)
	}
}

// record closes a bin.
func (r *replica) record(rates [][]float32, bin, now int) error {
	const maxRate = 1e30 // beyond this a float32 soon overflows
	perStep := 1 / float64(r.stepsPerBin)
	for i := range r.states {
		s := &r.states[i]
		rate := s.binSum * perStep
		if !(rate < maxRate && rate > -maxRate) {
			return r.runaway(s.population, now)
		}
		if s.densities[0].eta == nil { // only the ripple ahead of a sharp front is negative
			rate = max(rate, 0)
		}
		rates[i][bin], s.binSum = float32(rate), 0
	}
	return nil
}
