package closure

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/mesosweep/mesosweep/internal/portable"
	"github.com/mesosweep/mesosweep/solver/internal/neurons"
	"github.com/mesosweep/mesosweep/solver/model"
	"github.com/mesosweep/mesosweep/solver/theory"
)

const (
	// The first rounds only have to come near the answer, so they are smaller.
	startRounds = 5
	startSize   = 256
	// The result is the mean of this many rounds. Each has enough neurons to fire averagedSpikes a second,
	// within limits that hold for a period of minBins. That gives a spectrum to about 0.1 dB, and the
	// filters average over many frequencies.
	averagedRounds   = 6
	averagedSpikes   = 15_000
	minSize, maxSize = 512, 1024
	// At the highest rates the spikes set the cost, and a round has no more neurons than fire this many.
	maxSpikes = 80_000
	// Near a fold, feedback multiplies the errors. Full rounds are then added, up to this many in the mean.
	preciseRounds = 24
	maxRounds     = 36
	// maxArrivals is the mean count in a step that leaves a byte enough room for chance and for
	// rates that are higher than white-noise theory's.
	maxArrivals = 100
)

// iteration seeks the spike trains that reproduce themselves (Dummer, Wieland
// and Lindner 2014).
type iteration struct {
	problem
	white model.Resolved
	clock clock
	bands []band

	crew crew
	progress
}

// progress is all that one round hands to the next. Its fields are exported for the checkpoints.
type progress struct {
	Rates  []float64 // the present estimate, by class
	Trains [][]train // the latest, by class; nil before the first round
	Rounds int
	Latest []round // those that are averaged
}

// round is what one round found, by class.
type round struct {
	Rates        []float64 // its estimate of the self-consistent ones
	Measurements []measurement
}

func newIteration(r model.Resolved) (*iteration, error) {
	it := &iteration{problem: newProblem(r), white: r}
	for _, c := range it.Classes {
		it.Rates = append(it.Rates, c.State.Rate)
	}
	rates := it.byPopulation(it.Rates)
	maxStep, slowest := math.Inf(1), 0.0
	for _, c := range it.Classes {
		unscaled := slices.Repeat([]float64{1}, len(c.Channels))
		maxStep, slowest = min(maxStep, neurons.MaxStep(c.Population, c.State, inputsOf(c, rates, unscaled))), max(slowest, c.slowest())
		for _, ch := range c.Channels {
			step := 1000 * maxArrivals / ch.arrivalRate(rates)
			if step < binWidth/maxStepsPerBin {
				return nil, fmt.Errorf("%w: %.3g spikes a second reach each neuron, which is more than the self-consistent closure can follow",
					model.ErrUnsupported, ch.arrivalRate(rates))
			}
			maxStep = min(maxStep, step)
		}
	}
	var err error
	if it.clock, err = newClock(maxStep, slowest); err != nil {
		return nil, err
	}
	it.bands = it.clock.bands()
	return it, nil
}

// size returns the number of a class's neurons in a round, which counts from 1. A longer period needs fewer.
func (it *iteration) size(class, round int) int {
	if it.Classes[class].isNoiseFree() {
		return 1 // all would fire alike
	}
	usual := float64(startSize)
	if round > startRounds {
		usual = min(max(averagedSpikes/it.Rates[class], minSize), maxSize, maxSpikes/it.Rates[class])
	}
	if it.settled() {
		usual = maxSize
	}
	return partSize * max(int(math.Round(usual*minBins/float64(it.clock.bins)/partSize)), 1)
}

// next does one round.
func (it *iteration) next(ctx context.Context) error {
	if it.Rounds == 0 {
		for class, rate := range it.Rates {
			it.Trains = append(it.Trains, poissonTrains(it.size(class, 0), rate, it.clock, rand.New(rand.NewChaCha8(seedOf(0, class)))))
		}
	}
	it.Rounds++
	averaged := it.Rounds > startRounds
	var sources [][]train
	for _, class := range it.ClassOf {
		sources = append(sources, it.Trains[class])
	}
	r := round{Measurements: make([]measurement, len(it.Classes))}
	err := it.crew.each(len(it.Classes), func(i int) (err error) {
		e := ensemble{
			class: it.Classes[i], clock: it.clock, crew: it.crew, size: it.size(i, it.Rounds),
			rates: it.byPopulation(it.Rates), trains: sources, seed: seedOf(it.Rounds, i),
		}
		r.Measurements[i], it.Trains[i], err = e.run(ctx, it.bands, averaged)
		return err
	})
	if err != nil {
		return err
	}
	if r.Rates, err = it.newtonStep(r.Measurements); err != nil {
		return err
	}
	it.Rates = r.Rates
	if averaged {
		if len(it.Latest) >= averagedRounds && !it.settled() {
			it.Latest = it.Latest[1:]
		}
		it.Latest = append(it.Latest, r)
	}
	return nil
}

// newtonStep returns the rates at which the input and the output should agree. Feeding the output
// back as it is would diverge wherever inhibition is strong. The slopes are those of white-noise
// theory, whose errors slow the steps down but do not move the point at which they end.
func (it *iteration) newtonStep(measurements []measurement) ([]float64, error) {
	if !slices.ContainsFunc(it.Classes, func(c class) bool { return len(c.Channels) > 0 }) {
		var rates []float64 // of uncoupled neurons, for which white-noise theory may have no state at all
		for _, m := range measurements {
			rates = append(rates, m.Rate)
		}
		return rates, nil
	}
	held, err := theory.Hold(it.white, it.byPopulation(it.Rates))
	if err != nil {
		return nil, err
	}
	white, err := newWhiteTheory(held, slices.Repeat([]float64{1}, len(it.ClassOf)))
	if err != nil {
		return nil, err
	}
	count, gains := len(it.Classes), white.staticGains()
	system, step := make([][]float64, count), make([]float64, count)
	for class, m := range measurements {
		step[class], system[class] = m.Rate-it.Rates[class], make([]float64, count)
		system[class][class] = 1
		for source, gain := range gains[it.first(class)] {
			system[class][it.ClassOf[source]] -= gain
		}
	}
	if portable.Factorise(system).Solve(step); slices.ContainsFunc(step, math.IsNaN) {
		return nil, errNotSettled
	}
	rates := make([]float64, count)
	for class, rate := range it.Rates {
		// The slopes hold only nearby.
		const maxFactor, lowRate = 2, 1 // Hz
		rates[class] = min(max(rate+step[class], rate/maxFactor), max(rate*maxFactor, min(measurements[class].Rate, lowRate)))
	}
	return rates, nil
}

// silentRate, in Hz, is the rate below which an ensemble fires too rarely for anything to be measured.
const silentRate = 0.05

// series returns a value from each of the latest rounds.
func (it *iteration) series(value func(round) float64) []float64 {
	values := make([]float64, len(it.Latest))
	for i, r := range it.Latest {
		values[i] = value(r)
	}
	return values
}

func (it *iteration) ratesOf(class int) []float64 {
	return it.series(func(r round) float64 { return r.Rates[class] })
}

// power returns a class's mean spectrum over its rate, between two harmonics of the period, in each of
// the latest rounds.
func (it *iteration) power(class, first, end int) []float64 {
	return it.series(func(r round) (mean float64) {
		for _, value := range r.Measurements[class].Spectrum[first-1 : end-1] { // a low band is one harmonic
			mean += real(value) / float64(end-first)
		}
		return mean
	})
}

// settled reports whether the rates and the power at low frequencies, which settles last, have
// stopped drifting.
func (it *iteration) settled() bool {
	if len(it.Latest) < averagedRounds {
		return false
	}
	for class, rate := range it.Rates {
		if rate > silentRate && (drifts(it.ratesOf(class), 0.005) || drifts(it.power(class, 1, 17), 0.03)) {
			return false
		}
	}
	return true
}

// finished reports whether the rounds have settled, and give each rate as precisely as is worth the time.
func (it *iteration) finished() bool {
	const share, hertz = 0.003, 0.01
	for class := range it.Classes {
		if len(it.Latest) < averagedRounds {
			return false
		}
		if rate, standardError := it.rateOf(class); standardError > share*rate+hertz && len(it.Latest) < preciseRounds {
			return false
		}
	}
	return it.settled()
}

// rateOf returns a class's mean rate in the latest rounds.
func (it *iteration) rateOf(class int) (rate, standardError float64) {
	rate, variance := portable.MeanVariance(it.ratesOf(class))
	return rate, math.Sqrt(variance / float64(len(it.Latest)-1))
}

// drifts reports whether the two halves of a series differ by more than chance and by more than the
// given share.
func drifts(series []float64, share float64) bool {
	half := len(series) / 2
	early, earlyVariance := portable.MeanVariance(series[:half])
	late, lateVariance := portable.MeanVariance(series[half:])
	chance := 3 * math.Sqrt((earlyVariance+lateVariance)/float64(half-1))
	return math.Abs(late-early) > max(chance, share*late)
}

// fluctuatesSlowly reports whether a spectrum still rises at the lowest frequencies that the period
// holds. Strong coupling does that, by making each neuron's rate wander (Ostojic 2014).
func (it *iteration) fluctuatesSlowly() bool {
	const maxRise = 1.5
	for class, rate := range it.Rates {
		lowest, _ := portable.MeanVariance(it.power(class, 1, 3))
		low, _ := portable.MeanVariance(it.power(class, 4, 9))
		if rate > silentRate && lowest > 1 && lowest > maxRise*low {
			return true
		}
	}
	return false
}
