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
)

const (
	// The first rounds only have to come near the answer, so they are smaller.
	startRounds = 6
	startSize   = 256
	// The result is the mean of this many rounds of that many neurons, for a period of minBins. It
	// gives a spectrum to about 0.03 dB, a tenth of what a spiking run of 400 s can resolve.
	averagedRounds = 8
	averagedSize   = 1024
	maxRounds      = 36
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

	rates  []float64 // the present estimate, by class
	trains [][]train // the latest, by class
	rounds int
	latest []round // at most averagedRounds
}

// round is what one round found, by class.
type round struct {
	rates        []float64 // its estimate of the self-consistent ones
	measurements []measurement
}

func newIteration(r model.Resolved) (*iteration, error) {
	it := &iteration{problem: newProblem(r), white: r}
	for _, c := range it.Classes {
		it.rates = append(it.rates, c.State.Rate)
	}
	rates := it.byPopulation(it.rates)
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

// size returns the number of neurons of a round. A longer period needs fewer.
func (it *iteration) size(usual int) int { return max(usual*minBins/it.clock.bins, 2*tableRows) }

// run does rounds until the latest ones agree. It reports whether they did.
func (it *iteration) run(ctx context.Context) (settled bool, err error) {
	for class, rate := range it.rates {
		it.trains = append(it.trains, poissonTrains(it.size(startSize), rate, it.clock, rand.New(rand.NewChaCha8(seedOf(0, class)))))
	}
	for it.rounds < maxRounds {
		if err := it.next(ctx); err != nil {
			return false, err
		}
		if len(it.latest) == averagedRounds && it.settled() {
			return true, nil
		}
	}
	return false, nil
}

func (it *iteration) next(ctx context.Context) error {
	it.rounds++
	averaged := it.rounds > startRounds
	e := ensemble{clock: it.clock, size: it.size(startSize), rates: it.byPopulation(it.rates)}
	if averaged {
		e.size = it.size(averagedSize)
	}
	for _, class := range it.ClassOf {
		e.trains = append(e.trains, it.trains[class])
	}
	var r round
	for i, c := range it.Classes {
		e.class, e.seed = c, seedOf(it.rounds, i)
		m, err := e.run(ctx, it.bands, averaged)
		if err != nil {
			return err
		}
		it.trains[i], m.trains = m.trains, nil
		r.measurements = append(r.measurements, m)
	}
	var err error
	if r.rates, err = it.newtonStep(r.measurements); err != nil {
		return err
	}
	it.rates = r.rates
	if averaged {
		it.latest = append(it.latest, r)
		it.latest = it.latest[max(0, len(it.latest)-averagedRounds):]
	}
	return nil
}

// newtonStep returns the rates at which the input and the output should agree. Feeding the output
// back as it is would diverge wherever inhibition is strong. The slopes are those of white-noise
// theory, whose errors slow the steps down but do not move the point at which they end.
func (it *iteration) newtonStep(measurements []measurement) ([]float64, error) {
	white, err := newWhiteTheory(it.white, it.byPopulation(it.rates))
	if err != nil {
		return nil, err
	}
	count, gains := len(it.Classes), white.staticGains()
	system, step := make([][]float64, count), make([]float64, count)
	for class, m := range measurements {
		step[class], system[class] = m.rate-it.rates[class], make([]float64, count)
		system[class][class] = 1
		for source, gain := range gains[it.first(class)] {
			system[class][it.ClassOf[source]] -= gain
		}
	}
	if portable.Factorise(system).Solve(step); slices.ContainsFunc(step, math.IsNaN) {
		return nil, errNotSettled
	}
	rates := make([]float64, count)
	for class, rate := range it.rates {
		// The slopes hold only nearby.
		const maxFactor = 2
		rates[class] = min(max(rate+step[class], rate/maxFactor), max(rate*maxFactor, min(measurements[class].rate, silentRate)))
	}
	return rates, nil
}

// silentRate, in Hz, is the rate below which an ensemble fires too rarely for anything to be measured.
const silentRate = 0.05

// series returns a value from each of the latest rounds.
func (it *iteration) series(value func(round) float64) []float64 {
	values := make([]float64, len(it.latest))
	for i, r := range it.latest {
		values[i] = value(r)
	}
	return values
}

func (it *iteration) ratesOf(class int) []float64 {
	return it.series(func(r round) float64 { return r.rates[class] })
}

// power returns a class's mean spectrum over its rate, between two harmonics of the period, in each of
// the latest rounds.
func (it *iteration) power(class, first, end int) []float64 {
	return it.series(func(r round) (mean float64) {
		for _, value := range r.measurements[class].spectrum[first-1 : end-1] { // a low band is one harmonic
			mean += real(value) / float64(end-first)
		}
		return mean
	})
}

// settled reports whether the rates and the power at low frequencies, which settles last, have
// stopped drifting.
func (it *iteration) settled() bool {
	for class, rate := range it.rates {
		if rate > silentRate && (drifts(it.ratesOf(class), 0.005) || drifts(it.power(class, 1, 17), 0.03)) {
			return false
		}
	}
	return true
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
	for class, rate := range it.rates {
		lowest, _ := portable.MeanVariance(it.power(class, 1, 3))
		low, _ := portable.MeanVariance(it.power(class, 4, 9))
		if rate > silentRate && lowest > 1 && lowest > maxRise*low {
			return true
		}
	}
	return false
}
