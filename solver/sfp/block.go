package sfp

import (
	"fmt"

	"github.com/mesosweep/mesosweep/internal/param"
	"github.com/mesosweep/mesosweep/solver/eta"
	"github.com/mesosweep/mesosweep/solver/internal/stream"
	"github.com/mesosweep/mesosweep/solver/model"
)

// block is the state of up to lanes replicas, which step together and exchange nothing.
type block struct {
	*layout
	replicas  []int
	densities []density
	filtered  []vector // the state of each synapse
}

// newBlock starts the replicas from the given stationary rates, or at the reset if they are nil.
func newBlock(l *layout, replicas []int, rates []float64) *block {
	b := &block{layout: l, replicas: replicas, densities: make([]density, len(l.populations)), filtered: make([]vector, len(l.synapses))}
	stationary := rates != nil
	if !stationary {
		rates = make([]float64, len(l.populations))
	}
	for i, in := range l.drives(rates) {
		d := &b.densities[i]
		if *d = newDensity(&l.populations[i], in, l.step); stationary {
			d.startStationary(in, l.step)
		} else {
			d.startAtReset()
		}
	}
	for i, s := range l.synapses {
		b.filtered[i] = broadcast(rates[s.from])
	}
	return b
}

// addNoise gives one population its finite-size noise.
func (b *block) addNoise(population int, table *eta.Table, reach eta.Range) error {
	d := &b.densities[population]
	for lane, replica := range b.replicas {
		filter, err := table.NewFilter(d.fixedPoint, reach, b.step)
		if err != nil {
			return err
		}
		d.filters[lane], d.normals[lane] = filter, newNormal(stream.Seed(b.run.Seed, replica, "eta", population))
	}
	return nil
}

// advance fills rates[lane][population], which begin with the given bin.
func (b *block) advance(rates [][][]float32, firstBin int) error {
	now, audit := firstBin*b.stepsPerBin, b.auditSteps()
	due := audit - now%audit
	for bin := range rates[0][0] {
		for range b.stepsPerBin {
			b.takeStep(now)
			now++
			if due--; due == 0 {
				if err := b.audit(now, audit); err != nil {
					return err
				}
				due = audit
			}
		}
		if err := b.record(rates, bin, now); err != nil {
			return err
		}
	}
	return nil
}

// takeStep takes the step with the given number.
func (b *block) takeStep(now int) {
	active := len(b.replicas)
	for i := range b.densities {
		d := &b.densities[i]
		d.announce(now, b.step, active)
		if len(d.Input.Stimuli) == 0 {
			d.setDrive(d.rest)
		} else {
			d.setDrive(stimulatedDrive(&d.Population, b.timeAt(now), b.timeAt(now+1)))
		}
		for lane := active; lane < lanes; lane++ { // an idle lane still computes
			d.diffusion[lane] = 1
		}
	}
	for i := range b.synapses {
		s := &b.synapses[i]
		s.deliver(&b.filtered[i], b.densities[s.from].history, now, &b.densities[s.to].exchange, active)
	}
	for i := range b.densities {
		b.densities[i].advance(now, b.step, active)
	}
}

// timeAt returns the time on the stimuli's clock after the given number of steps.
func (l *layout) timeAt(steps int) float64 { return l.run.Origin() + float64(steps)*l.step }

// record closes a bin.
func (b *block) record(rates [][][]float32, bin, now int) error {
	const absurd = 1e30 // beyond this a float32 soon overflows
	perStep := 1 / float64(b.stepsPerBin)
	for i := range b.densities {
		d := &b.densities[i]
		for lane := range b.replicas {
			rate := d.binSum[lane] * perStep
			if !(rate < absurd && rate > -absurd) {
				return b.runaway(d, lane, now)
			}
			if d.filters[lane] == nil { // only the ripple ahead of a sharp front is negative
				rate = max(rate, 0)
			}
			rates[lane][i][bin] = float32(rate)
		}
		d.binSum = vector{}
	}
	return nil
}

func (b *block) runaway(d *density, lane, now int) error {
	return fmt.Errorf("%w: population %s passed the ceiling of %d Hz within the first %.4g s of replica %d, warm-up included",
		model.ErrRunaway, d.Name, param.MaxRateHz, float64(now)*b.step/1000, b.replicas[lane])
}
