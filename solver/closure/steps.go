package closure

import (
	"math"
	"slices"

	"github.com/mesosweep/mesosweep/internal/portable"
	"github.com/mesosweep/mesosweep/solver/theory"
)

// This file takes one round's measurements to the next round's input.

// holds reports whether a class keeps its rate, so that its offset of mu is sought. The first rounds of
// a held match let all but the leaders find their rates, so that the state lies where a run passes. Later rounds hold all, since
// any rates serve as long as their offsets are right, and no feedback then multiplies the noise.
func (it *iteration) holds(class int) bool {
	return it.Held && (it.Classes[class].leads || it.Rounds > startRounds)
}

// newtonStep fills in the rates and offsets at which a round's input and output should agree, and moves the iteration there or
// towards there. Feeding the output back as it is would diverge wherever inhibition is strong. The slopes are those of white-noise
// theory, whose errors slow the steps down but do not move the point at which they end. The round gets no rates if it is of no use.
func (it *iteration) newtonStep(r *round) error {
	r.Rates, r.Offsets = slices.Clone(it.Rates), slices.Clone(it.Offsets)
	if !it.Held && !slices.ContainsFunc(it.Classes, func(c class) bool { return len(c.Channels) > 0 }) {
		for class, m := range r.Measurements { // uncoupled neurons, for which white-noise theory may have no state at all
			r.Rates[class] = m.Rate
		}
		it.Rates = r.Rates
		return nil
	}
	held, err := theory.Hold(it.white, it.byPopulation(it.Rates))
	if err != nil {
		return errRanAway
	}
	white, err := newSlopes(held)
	if err != nil {
		return err
	}
	output := it.output(r.Measurements, white)
	step, saddle := it.rateStep(output, white)
	if slices.ContainsFunc(step, math.IsNaN) {
		return errNotSettled
	}
	damped := it.isLarge() && (!it.Held || it.white.Leaders == nil && it.Rounds <= startRounds)
	if damped && it.Damping.hasCrossed(saddle) {
		r.Rates = nil
		it.Rates, err = it.Damping.retreat(it.Rates)
		return err
	}
	for class, rate := range it.Rates {
		// The slopes hold only nearby.
		const maxFactor, lowRate = 2, 1 // Hz
		least := rate / maxFactor
		if rate <= silentRate { // so low a rate hardly drives the others, and may fall in one step
			least = min(least, output[class])
		}
		r.Rates[class] = min(max(rate+step[class], least), max(rate*maxFactor, min(output[class], lowRate)))
	}
	for class, rate := range it.Rates {
		if perMu := white.perMu[it.firsts[class]]; it.holds(class) && rate > silentRate && perMu > 0 {
			lacking := min(math.Log(rate/output[class]), 1) * rate
			for _, g := range white.gains[it.firsts[class]] {
				lacking -= g.gain * (r.Rates[it.ClassOf[g.source]] - it.Rates[it.ClassOf[g.source]])
			}
			r.Offsets[class] += lacking / perMu
		}
	}
	if it.Offsets = r.Offsets; damped {
		it.Rates = it.Damping.advance(it.Rates, r.Rates)
	} else {
		it.Rates = r.Rates
	}
	return nil
}

// output returns the rate at which each class fired. That of a class which was not simulated is what white-noise
// theory gives, with the shift of mu that is known, or that makes it right for the family's head. A known class must
// still answer its input: if inhibition were held at its rate, the rest of the network could turn unstable.
func (it *iteration) output(measurements []measurement, white slopes) []float64 {
	const nearlySilent = 1e-4 // Hz
	// shift is the mu that the white neuron lacks for the present rate.
	shift := func(class int) float64 {
		i := it.firsts[class]
		return white.held.Network.Populations[i].Input.Mu - it.white.Network.Populations[i].Input.Mu - it.Offsets[class]
	}
	// factor is the white neuron's rate under another shift, over the present one.
	factor := func(class int, other float64) float64 {
		growth := white.perMu[it.firsts[class]] / it.Rates[class] // of the rate's logarithm, per mV
		return portable.Exp(min(max(growth*(other-shift(class)), -1), 1))
	}
	output := make([]float64, len(it.Classes))
	for class, head := range it.Heads {
		if c := &it.Classes[class]; c.isKnown() {
			if output[class] = it.Rates[class]; it.Rates[class] >= nearlySilent {
				output[class] *= factor(class, c.known.Shift)
			}
		} else if output[class] = measurements[head].Rate; head != class && min(it.Rates[class], it.Rates[head]) >= nearlySilent {
			output[class] *= it.Rates[class] / it.Rates[head] * factor(class, shift(head))
		}
		if fired := output[class]; fired < silentRate && !it.Classes[class].isKnown() {
			// A spike or none says little about the rate, and a shift of mu to fit that count would falsify the
			// response to a stimulus. So the class keeps the rate of white-noise theory, as far as the count allows.
			const twoSpikes = 5e-4 // Hz, in a round
			output[class] = min(max(white.rateUnder(it.firsts[class], -shift(class)), fired-twoSpikes), fired+twoSpikes)
		}
	}
	return output
}

// rateStep solves the loop of the classes that are not held, and says whether it has a saddle.
func (it *iteration) rateStep(output []float64, white slopes) (step []float64, saddle bool) {
	count := len(it.Classes)
	system, step := make([][]float64, count), make([]float64, count)
	for class := range system {
		system[class] = make([]float64, count)
		if system[class][class] = 1; it.holds(class) {
			continue
		}
		step[class] = output[class] - it.Rates[class]
		for _, g := range white.gains[it.firsts[class]] {
			system[class][it.ClassOf[g.source]] -= g.gain
		}
	}
	factors := portable.Factorise(system) // it skips the zeros below the diagonal, so a ring costs little
	factors.Solve(step)
	for class := range step {
		if it.holds(class) {
			step[class] = 0 // but for rounding, it is so already
		}
	}
	return step, factors.IsNegative()
}
