package sfp

import (
	"fmt"

	"github.com/mesosweep/mesosweep/internal/param"
	"github.com/mesosweep/mesosweep/solver/eta"
	"github.com/mesosweep/mesosweep/solver/internal/external"
	"github.com/mesosweep/mesosweep/solver/internal/stream"
	"github.com/mesosweep/mesosweep/solver/model"
)

// block is the state of up to lanes replicas, which step together and stepIO nothing.
type block struct {
	*layout
	replicas  []int
	densities []density
	filtered  []vector // the state of each link
}

// newBlock starts the replicas from the given stationary rates, or at the reset if they are nil.
func newBlock(l *layout, replicas []int, rates []float64) *block {
	b := &block{layout: l, replicas: replicas, densities: make([]density, len(l.populations)), filtered: make([]vector, len(l.links))}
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
	for i, s := range l.links {
		b.filtered[i] = broadcast(rates[s.From])
	}
	return b
}

// addNoise gives one population its finite-size noise.
func (b *block) addNoise(population int, table *eta.Table, expected eta.Range) error {
	d := &b.densities[population]
	for lane, replica := range b.replicas {
		filter, err := table.NewFilter(d.fixedPoint, expected, b.step)
		if err != nil {
			return err
		}
		d.filters[lane], d.normals[lane] = filter, newNormal(stream.Seed(b.run.Seed, replica, "eta", population))
	}
	return nil
}

// advance fills rates[lane][population], which begin with the given bin.
func (b *block) advance(rates [][][]float32, firstBin int) error {
	now, interval := firstBin*b.stepsPerBin, b.checkSteps()
	due := interval - now%interval
	for bin := range rates[0][0] {
		for range b.stepsPerBin {
			b.takeStep(now)
			now++
			if due--; due == 0 {
				if err := b.check(now, interval); err != nil {
					return err
				}
				due = interval
			}
		}
		if err := b.record(rates, bin, now); err != nil {
			return err
		}
	}
	return nil
}

// takeStep takes one step of the SFP (Eq. 5) in every population. now counts the steps before it.
func (b *block) takeStep(now int) {
	active := len(b.replicas)
	for i := range b.densities {
		d := &b.densities[i]
		d.forecast(now, b.step, active)
		if len(d.Input.Stimuli) == 0 {
			d.setDrive(d.external)
		} else {
			d.setDrive(driveOf(external.Between(&d.Population, b.timeAt(now), b.timeAt(now+1))))
		}
		for lane := active; lane < lanes; lane++ { // an idle lane still computes
			d.diffusion[lane] = 1
		}
	}
	for i := range b.links {
		s := &b.links[i]
		s.deliver(&b.filtered[i], b.densities[s.From].history, now, &b.densities[s.To].stepIO, active)
	}
	for i := range b.densities {
		b.densities[i].advance(now, b.step, active)
	}
}

// timeAt returns the time on the stimuli's clock after the given number of steps.
func (l *layout) timeAt(steps int) float64 { return l.run.Origin() + float64(steps)*l.step }

// record closes a bin.
func (b *block) record(rates [][][]float32, bin, now int) error {
	const maxRate = 1e30 // beyond this a float32 soon overflows
	perStep := 1 / float64(b.stepsPerBin)
	for i := range b.densities {
		d := &b.densities[i]
		for lane := range b.replicas {
			rate := d.binSum[lane] * perStep
			if !(rate < maxRate && rate > -maxRate) {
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
