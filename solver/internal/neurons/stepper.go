package neurons

import (
	"encoding/binary"
	"math/bits"

	"github.com/mesosweep/mesosweep/internal/param"
	"github.com/mesosweep/mesosweep/solver/internal/kernel"
)

// Stepper is one thread's scratch space. Nothing in it outlasts a step of a block, so any Stepper
// gives the same result. The zero value is ready for use.
type Stepper struct {
	strip         kernel.Strip
	risen, acting kernel.Column // see stepChannel
	poissonCounts [kernel.StripSize]uint32
	poisson       kernel.Poisson
	listedPoisson [param.MaxPoissonInputs]kernel.Poisson
	variates      kernel.Variates
	waking        []uint64       // a bit for each neuron of the block
	pending       []kernel.Jumps // see listJumps
	jumpTimes     []float64

	population *Population
	block      *Block
	drive      *Drive
	step       int64
	first      int // the strip's first neuron in the block
	maxFired   int // the length of Block.Fired at which the block has run away
}

// Step takes a block through the step with the given number, and empties that step's slot of its rings.
func (s *Stepper) Step(b *Block, step int64, drive *Drive) {
	if b.RanAway {
		return
	}
	p := b.population
	s.population, s.block, s.drive, s.step = p, b, drive, step
	s.variates.Reset(&b.Noise)
	s.maxFired = len(b.Fired) + 2*(surplusPerNeuron*b.Size+surplusSpikes)
	if words := (len(b.V) + 63) / 64; words > len(s.waking) {
		s.waking = make([]uint64, words)
	}
	b.Refractory.wake(step, s.waking)
	for s.first = 0; s.first < len(b.V); s.first += kernel.StripSize {
		v := b.V[s.first:min(s.first+kernel.StripSize, len(b.V))]
		clear(s.strip.Marks[:])
		s.fillPoissonRings(len(v))
		p.integrator.integrate(s, v)
		if p.Neuron.Floor != nil {
			s.strip.Mark(v, &drive.floor)
		}
		s.finishMarked(v)
	}
	b.ClearSlot(step)
}

// finishMarked finishes the step of the neurons that may have met the threshold or the floor, and
// of those whose refractory period ends in it.
func (s *Stepper) finishMarked(v []float32) {
	p, strip := s.population, &s.strip
	oneBridge := p.smoothJumps && p.cell.table == nil && p.Neuron.Floor == nil
	for base := 0; base < len(v); base += 64 {
		for marks := binary.LittleEndian.Uint64(strip.Marks[base/8:]); marks != 0; marks &= marks - 1 {
			i := base + bits.TrailingZeros64(marks)
			before := float64(strip.Before[i])
			if !oneBridge {
				s.follow(i, 0, before, float64(strip.Noise[i]))
				continue
			}
			// The whole step is one Brownian bridge, whose ends are known.
			after, variance := float64(v[i]), s.drive.variance+s.jumpVariance(i)
			if s.crosses(before, after, variance) {
				s.restart(i, s.fire(i, s.crossingTime(before, after, variance)))
			}
		}
		waking := &s.waking[(s.first+base)/64]
		for ; *waking != 0; *waking &= *waking - 1 {
			i := base + bits.TrailingZeros64(*waking)
			s.restart(i, float64(s.block.Refractory.Phases[s.first+i]))
		}
	}
}

// jumpVariance returns the variance that a neuron's jumps add to its bridge, when taken as smooth.
func (s *Stepper) jumpVariance(i int) float64 {
	p := s.population
	if !p.hasDirectInput {
		return 0
	}
	return float64(s.strip.Up[i])*p.jumpUp + float64(s.strip.Down[i])*p.jumpDown
}

// fire emits a spike of the strip's neuron i at the given time within the step, and returns the
// time at which its refractory period ends.
func (s *Stepper) fire(i int, at float64) float64 {
	b, p := s.block, s.population
	if len(b.Fired) >= s.maxFired {
		b.RanAway = true
		return 1
	}
	b.Fired, b.Phases = append(b.Fired, uint32(b.First+s.first+i)), append(b.Phases, at)
	if b.Adaptation != nil {
		increment := float32(p.Neuron.AdaptB * p.cell.stepOverTau)
		b.Adaptation[s.first+i] += increment
		s.strip.Push[i] -= increment
	}
	return at + p.cell.refractory
}
