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
	maxRounds = 36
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
	progress
}

// progress is all that one stage hands to the next. Its fields are exported for the checkpoints.
type progress struct {
	Rates   []float64 // the present estimate, by class
	Offsets []float64 // added to each class's mu; zero unless the rates are held
	Heads   []int     // of each class's family
	Trains  [][]train // the latest, by class; only heads have any, and none before the first round
	Rounds  int       // that are done
	Latest  []round   // those that are averaged
	Damping damping
	Fitting bool // the rounds have ended
}

// round is what one round found, by class.
type round struct {
	Rates        []float64     // its estimate of the self-consistent ones
	Offsets      []float64     // or that of the offsets
	Measurements []measurement // of the heads
	Efficacies   []float64     // by outlet
}

func newIteration(r model.Resolved) (*iteration, error) {
	it := &iteration{problem: newProblem(r), white: r}
	for _, c := range it.Classes {
		if c.isKnown() {
			c.State.Rate = c.known.Rate
		}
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
	it.regroup(it.Rates)
	return it, nil
}

// sizes returns the number of neurons of each head in a round, which counts from 1.
func (it *iteration) sizes(round int) []int {
	members, heads, settled := make([]float64, len(it.Classes)), it.heads(), it.settled()
	for _, head := range it.Heads {
		members[head]++
	}
	sizes := make([]int, len(it.Classes))
	for _, class := range heads {
		usual := min(max(averagedSpikes/it.Rates[class], minSize), maxSize, maxSpikes/it.Rates[class])
		if settled {
			usual = maxSize
		}
		// Many ensembles share the work of a few, since their errors partly cancel. Those of a family's head do not.
		usual *= min(max(fewClasses/float64(len(heads)), math.Sqrt(members[class])/4), 1)
		if round <= startRounds && members[class] < 4 || it.Classes[class].isKnown() {
			usual = startSize
		}
		// A longer period needs fewer.
		sizes[class] = partSize * max(int(math.Round(usual*minBins/float64(max(it.clock.bins, minBins))/partSize)), 1)
		if it.Classes[class].isNoiseFree() {
			sizes[class] = 1 // all would fire alike
		}
	}
	return sizes
}

// simulating is the stage of a round, whose jobs are the heads' ensembles.
type simulating struct {
	*iteration
	crew       *crew
	simulated  []int     // the heads
	size       []int     // by class
	rates      []float64 // by population
	fired      [][]train // in the round before, by class
	sending    sending
	isAveraged bool
}

func (it *iteration) nextRound(c *crew) *simulating {
	s := &simulating{
		iteration: it, crew: c, simulated: it.heads(), size: it.sizes(it.Rounds + 1), rates: it.byPopulation(it.Rates),
		fired: it.Trains, isAveraged: it.Rounds >= startRounds,
	}
	if it.Rounds == 0 {
		s.fired = make([][]train, len(it.Classes))
		for _, class := range s.simulated {
			s.fired[class] = poissonTrains(s.size[class], it.Rates[class], it.clock, rand.New(rand.NewChaCha8(seedOf(0, class))))
		}
	}
	s.sending = s.send()
	return s
}

func (s *simulating) jobs() int { return len(s.simulated) }

func (s *simulating) do(ctx context.Context, job int) (r result, err error) {
	class := s.simulated[job]
	e := ensemble{simulating: s, class: s.Classes[class], neurons: s.size[class], seed: seedOf(s.Rounds+1, class)}
	e.class.Population.Input.Mu += s.Offsets[class]
	r.Measurement, r.Trains, err = e.run(ctx, s.isAveraged && !e.class.isKnown())
	if err == nil && r.Measurement.Gains != nil {
		s.applyTimings(&e.class, &r.Measurement)
	}
	return r, err
}

func (s *simulating) finish(results []result) (*Match, error) {
	it := s.iteration
	r := round{Measurements: make([]measurement, len(it.Classes)), Efficacies: s.sending.efficacies}
	it.Trains = make([][]train, len(it.Classes))
	for job, class := range s.simulated {
		r.Measurements[class], it.Trains[class] = results[job].Measurement, results[job].Trains
	}
	it.Rounds++
	if err := it.newtonStep(&r); err != nil || r.Rates == nil {
		return nil, err
	}
	if !s.isAveraged {
		it.regroup(it.Rates)
		return nil, nil
	}
	if len(it.Latest) >= averagedRounds && !it.settled() {
		it.Latest = it.Latest[1:]
	}
	it.Latest = append(slices.Clip(it.Latest), r)
	if it.Rounds < maxRounds && !it.finished() {
		return nil, nil
	}
	return nil, it.endRounds()
}

// endRounds goes on to the fit, unless the rounds have failed, or must be repeated for a class that has left its family.
func (it *iteration) endRounds() error {
	if it.fluctuatesSlowly() {
		return errFluctuates
	}
	if !it.settled() {
		return errNotSettled
	}
	if it.isVague() {
		return errNearFold
	}
	heads := it.Heads
	if !it.regroup(it.meanRates()) {
		it.Heads, it.Trains, it.Fitting = heads, nil, true
		return nil
	}
	if it.Latest = nil; it.Rounds+averagedRounds > maxRounds {
		return errNotSettled
	}
	return nil
}
