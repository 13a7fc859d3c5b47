package closure

import (
	"math"
	"slices"

	"github.com/mesosweep/mesosweep/internal/portable"
	"github.com/mesosweep/mesosweep/solver/theory"
)

// This file takes one round's measurements to the next round's input.

// holds reports whether a class keeps its rate, and has its offset of mu sought. The first rounds of a held match
// let all but the leaders find their rates, so that the state lies where a run passes. Later rounds hold all, since
// any rates serve as long as their offsets are right, and no feedback then multiplies the noise.
func (it *iteration) holds(class int) bool {
	leads := slices.ContainsFunc(it.Leaders, func(population int) bool { return it.ClassOf[population] == class })
	return it.Held && (leads || it.Rounds > startRounds)
}

// newtonStep returns the rates and offsets at which the input and the output should agree. Feeding the output
// back as it is would diverge wherever inhibition is strong. The slopes are those of white-noise
// theory, whose errors slow the steps down but do not move the point at which they end.
func (it *iteration) newtonStep(measurements []measurement) (rates, offsets []float64, err error) {
	rates, offsets = slices.Clone(it.Rates), slices.Clone(it.Offsets)
	if !it.Held && !slices.ContainsFunc(it.Classes, func(c class) bool { return len(c.Channels) > 0 }) {
		for class, m := range measurements { // uncoupled neurons, for which white-noise theory may have no state at all
			rates[class] = m.Rate
		}
		return rates, offsets, nil
	}
	held, err := theory.Hold(it.white, it.byPopulation(it.Rates))
	if err != nil {
		return nil, nil, err
	}
	white, err := newWhiteTheory(held, slices.Repeat([]float64{1}, len(it.ClassOf)))
	if err != nil {
		return nil, nil, err
	}
	gains := white.staticGains()
	step := it.rateStep(measurements, gains)
	if slices.ContainsFunc(step, math.IsNaN) {
		return nil, nil, errNotSettled
	}
	for class, rate := range it.Rates {
		// The slopes hold only nearby.
		const maxFactor, lowRate = 2, 1 // Hz
		rates[class] = min(max(rate+step[class], rate/maxFactor), max(rate*maxFactor, min(measurements[class].Rate, lowRate)))
	}
	if !it.Held {
		return rates, offsets, nil
	}
	open := white.linear.OpenLoop(nearlyStatic)
	for class, m := range measurements {
		if rate, perMu := it.Rates[class], real(open[it.first(class)].ToMu); it.holds(class) && rate > silentRate && perMu > 0 {
			lacking := min(math.Log(rate/m.Rate), 1) * rate
			for source, gain := range gains[it.first(class)] {
				lacking -= gain * (rates[it.ClassOf[source]] - it.Rates[it.ClassOf[source]])
			}
			offsets[class] += lacking / perMu
		}
	}
	return rates, offsets, nil
}

// rateStep solves the loop of the classes that are not held, given the gains between the populations.
func (it *iteration) rateStep(measurements []measurement, gains [][]float64) []float64 {
	count := len(it.Classes)
	system, step := make([][]float64, count), make([]float64, count)
	for class, m := range measurements {
		system[class] = make([]float64, count)
		if system[class][class] = 1; it.holds(class) {
			continue
		}
		step[class] = m.Rate - it.Rates[class]
		for source, gain := range gains[it.first(class)] {
			system[class][it.ClassOf[source]] -= gain
		}
	}
	portable.Factorise(system).Solve(step)
	for class := range step {
		if it.holds(class) {
			step[class] = 0 // but for rounding, it is so already
		}
	}
	return step
}
