package closure

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/mesosweep/mesosweep/solver/internal/neurons"
	"github.com/mesosweep/mesosweep/solver/model"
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
	Rates   []float64 // the present estimate, by class
	Trains  [][]train // the latest, by class; nil before the first round
	Offsets []float64 // added to each class's mu; zero unless the rates are held
	Rounds  int
	Latest  []round // those that are averaged
}

// round is what one round found, by class.
type round struct {
	Rates        []float64 // its estimate of the self-consistent ones
	Offsets      []float64 // or that of the offsets
	Measurements []measurement
	Efficacies   []float64 // by outlet
}

func newIteration(r model.Resolved) (*iteration, error) {
	it := &iteration{problem: newProblem(r), white: r}
	for _, c := range it.Classes {
		it.Rates = append(it.Rates, c.State.Rate)
	}
	it.Offsets = make([]float64, len(it.Classes))
	rates := it.byPopulation(it.Rates)
	maxStep, slowest := math.Inf(1), 0.0
	for _, c := range it.Classes {
		unscaled := slices.Repeat([]float64{1}, len(c.Channels))
		maxStep, slowest = min(maxStep, neurons.MaxStep(c.Population, c.State, append(inputsOf(c, rates, unscaled), neurons.PoissonInputs(&c.Population)...))), max(slowest, c.slowest())
		for _, ch := range c.Channels {
			if ch.Common {
				continue
			}
			step := 1000 * maxArrivals / ch.arrivalRate(rates)
			if step < binWidth/maxStepsPerBin {
				return nil, fmt.Errorf("%w: %.3g spikes a second reach each neuron, which is more than the self-consistent closure can follow",
					model.ErrUnsupported, ch.arrivalRate(rates))
			}
			maxStep = min(maxStep, step)
		}
	}
	var err error
	if it.clock, err = newClock(maxStep, slowest, slices.Min(it.Rates)); err != nil {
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
	return partSize * max(int(math.Round(usual*minBins/float64(max(it.clock.bins, minBins))/partSize)), 1)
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
	fired, outlets := slices.Clone(it.Trains), it.outlets()
	sent, efficacies, timings := it.sentTrains(outlets, averaged)
	trainsOf := func(in input) (spikes, arrivals []train) {
		if spikes = fired[it.ClassOf[in.Population]]; in.Terminal.HasState() {
			return spikes, sent[slices.Index(outlets, it.outletOf(in))]
		}
		return spikes, spikes
	}
	r := round{Measurements: make([]measurement, len(it.Classes)), Efficacies: efficacies}
	err := it.crew.each(len(it.Classes), func(i int) (err error) {
		e := ensemble{
			class: it.Classes[i], clock: it.clock, crew: it.crew, size: it.size(i, it.Rounds),
			rates: it.byPopulation(it.Rates), trainsOf: trainsOf, seed: seedOf(it.Rounds, i),
		}
		e.class.Population.Input.Mu += it.Offsets[i]
		r.Measurements[i], it.Trains[i], err = e.run(ctx, it.bands, averaged)
		return err
	})
	if err != nil {
		return err
	}
	if averaged {
		it.applyTimings(r.Measurements, outlets, timings)
	}
	r.Rates, r.Offsets, err = it.newtonStep(r.Measurements)
	if err != nil {
		return err
	}
	it.Rates, it.Offsets = r.Rates, r.Offsets
	if averaged {
		if len(it.Latest) >= averagedRounds && !it.settled() {
			it.Latest = it.Latest[1:]
		}
		it.Latest = append(it.Latest, r)
	}
	return nil
}
