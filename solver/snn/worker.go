package snn

import (
	"encoding/binary"
	"math"
	"math/bits"

	"github.com/mesosweep/mesosweep/solver/model"
	"github.com/mesosweep/mesosweep/solver/snn/internal/kernel"
)

// worker is one thread's scratch space. Nothing in it outlasts a step of a block.
type worker struct {
	strip    kernel.Strip
	arrivals [kernel.StripSize]uint32 // Poisson spikes
	variates
	delivery kernel.SpikeDelivery
	poisson  kernel.Poisson
	waking   []uint64 // a bit for each neuron of the block
	pending  []uint32 // see pendingJumps

	engine   *Engine
	block    *block
	drive    *drive
	step     int64
	first    int // the strip's first neuron in the block
	maxFired int // the length of block.fired at which the block is ranAway
}

func (e *Engine) newWorker() *worker {
	stride, inputs := 0, 0
	for _, s := range e.shapes {
		stride, inputs = max(stride, s.stride), max(inputs, len(s.inputs))
	}
	return &worker{engine: e, waking: make([]uint64, ceilDiv(stride, 64)), pending: make([]uint32, inputs)}
}

// advance takes neighbouring blocks of one population through a window of steps.
func (w *worker) advance(blocks []*block, steps int) {
	p := blocks[0].population
	for _, b := range blocks {
		b.fired = b.fired[:0]
		w.warmRings(b, steps)
	}
	for i := range steps {
		w.step, w.drive = w.engine.now+int64(i), &p.drives[min(i, len(p.drives)-1)]
		w.deliver(blocks, w.step)
		for _, b := range blocks {
			if !b.ranAway {
				w.update(b)
			}
			b.ends[i+1] = len(b.fired)
		}
	}
}

// update takes a block through one step.
func (w *worker) update(b *block) {
	w.block, w.from, w.left = b, &b.noise, 0
	w.maxFired = len(b.fired) + 2*(surplusPerNeuron*b.size+surplusSpikes)
	b.refractory.wake(w.step, w.waking)
	for w.first = 0; w.first < len(b.v); w.first += kernel.StripSize {
		v := b.v[w.first:min(w.first+kernel.StripSize, len(b.v))]
		w.gatherInput(len(v))
		w.propagate(v)
		w.settle(v)
	}
	b.clearCounts(w.step)
}

// gatherInput draws the strip's noise and sums its jumps.
func (w *worker) gatherInput(n int) {
	b, p, s := w.block, w.block.population, &w.strip
	if w.drive.spread > 0 {
		b.noise.Normals(s.Noise[:n])
	} else {
		clear(s.Noise[:n])
	}
	clear(s.Up[:n])
	clear(s.Down[:n])
	side := func(jump float64) ([]float32, float32) {
		if jump > 0 {
			return s.Up[:n], float32(jump)
		}
		return s.Down[:n], float32(-jump)
	}
	for i := range b.rings {
		ring, at := &b.rings[i], p.turn(i, w.step)+w.first
		sums, size := side(p.inputs[i].J)
		kernel.AddCounts(sums, ring.Low[at:at+n], size)
		if ring.High != nil {
			kernel.AddWideCounts(sums, ring.High[at:at+n], 256*size)
		}
	}
	if w.drive.arrivals > 0 {
		w.poisson.SetMean(w.drive.arrivals)
		w.poisson.Draw(&b.noise, w.arrivals[:n])
		sums, size := side(p.Input.PoissonWeight)
		kernel.AddWideCounts(sums, w.arrivals[:n], size)
	}
}

// propagate takes the step as if there were no threshold and no floor, and marks the neurons that
// may have met one.
func (w *worker) propagate(v []float32) {
	p, s := w.block.population, &w.strip
	if p.cell.table == nil {
		s.Propagate(v, &w.drive.propagator)
	} else {
		s.PropagateCurved(v, &w.drive.propagator, &p.cell.table.curve)
	}
	clear(s.Marks[:])
	s.Mark(v, &w.drive.threshold)
	if p.Neuron.Floor != nil {
		s.Mark(v, &w.drive.floor)
	}
}

// settle finishes the step of the marked neurons and of those that wake in it.
func (w *worker) settle(v []float32) {
	b, p, s := w.block, w.block.population, &w.strip
	plain := p.smooth && p.cell.table == nil && p.Neuron.Floor == nil
	for base := 0; base < len(v); base += 64 {
		for marks := binary.LittleEndian.Uint64(s.Marks[base/8:]); marks != 0; marks &= marks - 1 {
			i := base + bits.TrailingZeros64(marks)
			before := float64(s.Before[i])
			if !plain {
				w.follow(i, 0, before, float64(s.Noise[i]))
				continue
			}
			// The whole step is one bridge, whose ends are known.
			after, variance := float64(v[i]), w.drive.variance+w.jumpVariance(i)
			if w.crosses(before, after, variance) {
				w.restart(i, w.fire(i, w.crossingTime(before, after, variance)))
			}
		}
		waking := &w.waking[(w.first+base)/64]
		for ; *waking != 0; *waking &= *waking - 1 {
			i := base + bits.TrailingZeros64(*waking)
			w.restart(i, float64(b.refractory.phase[w.first+i]))
		}
	}
}

// jumpVariance returns the variance that a neuron's jumps add to its bridge, when taken as smooth.
func (w *worker) jumpVariance(i int) float64 {
	p := w.block.population
	return float64(w.strip.Up[i])*p.jumpUp + float64(w.strip.Down[i])*p.jumpDown
}

// fire emits a spike of the strip's neuron i at the given time within the step, and returns the
// time at which it wakes.
func (w *worker) fire(i int, at float64) float64 {
	b, e := w.block, w.engine
	neuron := b.first + w.first + i
	if len(b.fired) >= w.maxFired {
		b.ranAway = true
		return 1
	}
	b.fired = append(b.fired, uint32(neuron))
	if neuron < e.recordSpikes && w.step >= e.warmup {
		const inside = 1e-4 // rounding must not move a spike into another bin
		time := (float64(w.step-e.warmup) + math.Min(math.Max(at, inside), 1-inside)) * e.step
		b.recorded = append(b.recorded, model.Spike{Population: int32(b.population.index), Neuron: int32(neuron), Time: time})
	}
	return at + b.population.cell.dead
}
