package neurons

import (
	"math"
	"math/bits"
	"slices"

	"github.com/mesosweep/mesosweep/solver/internal/kernel"
	"github.com/mesosweep/mesosweep/solver/model"
)

// This file takes single neurons through the jumps that delta synapses and Poisson spikes make.

// listJumps lists in s.pending the jumps of the strip's neuron i, and returns their number. Of
// synapses with unequal weights only the sum is known, which is cut into equal jumps of about the usual size.
func (s *Stepper) listJumps(i int) (total int) {
	p := s.population
	s.pending = s.pending[:0]
	for _, r := range p.deltaRings {
		ring, position := &s.block.Rings[r], p.Position(r, s.step)+s.first+i
		count, size := 0, p.rings[r].jump
		if ring.Sums == nil {
			count = int(ring.At(position))
		} else if sum := float64(ring.Sums[position]) * p.rings[r].scale; sum != 0 {
			count = max(int(math.Round(sum/size)), 1)
			size = sum / float64(count)
		}
		total += count
		s.pending = append(s.pending, kernel.Jumps{UpTo: total, Size: size})
	}
	if s.drive.poissonJumps > 0 {
		total += int(s.poissonCounts[i])
		s.pending = append(s.pending, kernel.Jumps{UpTo: total, Size: p.Input.PoissonWeight})
	}
	return total
}

// takeJump removes one of the pending jumps at random, and returns its size. It counts where it
// could branch, since no processor can predict the outcome.
func (s *Stepper) takeJump(total int) float64 {
	pick, kind := s.block.Random.IntN(total), len(s.pending)
	for i := range s.pending {
		within := int(uint64(pick-s.pending[i].UpTo) >> 63) // 1 if pick < UpTo
		s.pending[i].UpTo -= within
		kind -= within
	}
	return s.pending[kind].Size
}

// OnlyJumps reports whether a population has jumps, and a path between them that is a plain
// exponential: it has linear neurons without a floor, unfiltered Gaussian noise or conductances.
func OnlyJumps(p model.Population, inputs []Input) bool {
	_, linear := p.Neuron.Leak()
	sigma, poissonRate := unfiltered(p.Input)
	hasJumps := poissonRate.High > 0 && p.Input.PoissonWeight != 0 || slices.ContainsFunc(inputs, Input.IsPulse)
	return hasJumps && linear && p.Neuron.Floor == nil && sigma.High == 0 &&
		!slices.ContainsFunc(inputs, Input.IsConductance)
}

// AllowFastJumps says whether a population with OnlyJumps may use followJumps, as it does at first.
func (p *Population) AllowFastJumps(allow bool) {
	p.onlyJumps = allow && OnlyJumps(p.Population, p.inputs)
}

// followJumps is follow for a population with OnlyJumps. It is several times as fast, because it
// needs no bridges and draws the times of all jumps at once.
func (s *Stepper) followJumps(i int, time, v float64) {
	p := s.population
	leak, drift := p.cell.leak, s.drive.push+p.cell.drift(0) // at the threshold
	if p.ownInput {
		drift = float64(s.strip.Push[i]) + p.cell.drift(0)
	}
	count := s.listJumps(i)
	// As a rule only a jump can make the neuron fire, and it can fire only once.
	isUsual := drift < 0 && p.cell.refractory >= 1 && len(s.pending) > 0
	if isUsual && count > kernel.MaxJumps && p.halves {
		s.pending = slices.Grow(s.pending, bits.Len(uint(count))*len(s.pending))
		n := jumpingNeuron{wakes: time, v: v, drift: drift, leak: leak}
		if fired, at := s.followHalves(&n, 0, 1, s.pending); fired {
			time = s.fire(i, at)
		}
		s.finish(i, time, n.v)
		return
	}
	if isUsual && count <= kernel.MaxJumps {
		path := kernel.JumpPath{From: float32(time), V: float32(v), Drift: float32(drift), Leak: float32(leak)}
		fires, end := s.block.Noise.FollowJumps(&path, s.pending)
		if fires < 1 {
			time = s.fire(i, time+float64(fires))
		}
		s.finish(i, time, float64(end))
		return
	}
	s.jumpTimes = slices.Grow(s.jumpTimes[:0], count+1)[:count+1]
	s.variates.SortedUniforms(s.jumpTimes[:count])
	s.jumpTimes[count] = 1
	wakeTime := time
	for taken, until := range s.jumpTimes {
		var jump float64
		if taken < count {
			jump = s.takeJump(count - taken)
		}
		for time <= until { // a jump is lost if it comes while the neuron is refractory
			length := until - time
			x := leak * length
			to := v + (drift-leak*v)*(length*(1-x*(1.0/2-x*(1.0/6)))) // kernel.MeanDecay to second order
			if to >= 0 {
				time += length * s.crossingTime(v, to, 0)
			} else {
				v, time, jump = to+jump, until, 0
				if v < 0 {
					break
				}
			}
			if wakeTime = s.fire(i, time); wakeTime >= 1 {
				s.finish(i, wakeTime, 0)
				return
			}
			time, v = wakeTime, p.cell.reset
			drift -= p.Neuron.AdaptB * p.cell.stepOverTau
		}
	}
	s.finish(i, wakeTime, v)
}
