package closure

import (
	"context"
	"crypto/sha256"
	"fmt"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/cmplxs"

	"github.com/mesosweep/mesosweep/solver/internal/neurons"
)

// ensemble is one round of one class: uncoupled neurons, driven by the last round's trains.
type ensemble struct {
	class  class
	clock  clock
	crew   crew
	size   int       // neurons: a multiple of partSize, unless they have no channels
	rates  []float64 // that the input is to have, by population
	trains [][]train // of the last round, by population
	seed   [32]byte
}

// partSize is the number of neurons that one thread steps together: a multiple of tableRows.
const partSize = 256

// measurement is what an ensemble did. Its fields are exported for the checkpoints.
type measurement struct {
	Rate, CV float64
	Spectrum []complex128   // over the rate, by band
	Gains    [][]complex128 // the loop gain of each channel without its delays, by band
}

// seedOf gives each round of each class a random stream of its own. The user's seed plays no part,
// so that one match serves every run.
func seedOf(round, class int) [32]byte {
	return sha256.Sum256(fmt.Appendf(nil, "closure round %d class %d", round, class))
}

// stream returns the seed of one of the ensemble's jobs, so that their order does not matter.
func (e ensemble) stream(job string, index int) [32]byte {
	return sha256.Sum256(fmt.Appendf(nil, "%x %s %d", e.seed, job, index))
}

// inputsOf describes a class's channels to its neurons. Each weight is multiplied by its scale.
func inputsOf(c class, rates, scales []float64) []neurons.Input {
	inputs := make([]neurons.Input, len(c.Channels))
	for i, ch := range c.Channels {
		k := int(math.Ceil(ch.count()))
		inputs[i] = neurons.Input{Link: ch.Synapse.Scaled(scales[i]).Link(k, c.Population.Neuron.Tau), Rate: ch.arrivalRate(rates) / float64(k)}
	}
	return inputs
}

// tables fills a table for each channel. It also returns the factor by which each weight must be
// multiplied for the mean input to be exactly that of e.rates. In a balanced network the means of the
// channels nearly cancel, so even a chance error of 0.1% in one of them would move the rate.
func (e ensemble) tables() (tables []*table, scales []float64) {
	tables, scales = make([]*table, len(e.class.Channels)), make([]float64, len(e.class.Channels))
	_ = e.crew.each(len(tables), func(i int) error {
		ch, random := e.class.Channels[i], rand.New(rand.NewChaCha8(e.stream("table", i)))
		var sources []source
		for _, in := range ch.Inputs {
			trains, wanted := e.trains[in.Population], e.rates[in.Population]
			if rate := meanRate(trains, e.clock); rate > 0 {
				// Trains that fire too fast or too slowly are made up for by their number.
				sources = append(sources, source{trains, rate, in.Count * wanted / rate, in.Variance * wanted * wanted / (rate * rate)})
			}
		}
		t, scale := newTable(sources, e.size/tableRows, e.clock, random), 1.0
		if t.spikes > 0 {
			scale = ch.arrivalRate(e.rates) * e.clock.seconds() / t.spikes
		}
		tables[i], scales[i] = t, scale
		return nil
	})
	return tables, scales
}

// run simulates the ensemble, and returns its periodic trains too. It measures more than the rate only if asked to.
func (e ensemble) run(ctx context.Context, bands []band, inFull bool) (measurement, []train, error) {
	tables, scales := e.tables()
	recorded := make([]train, e.size)
	err := e.crew.each(max(e.size/partSize, 1), func(part int) error { return e.simulate(ctx, part, tables, scales, recorded[part*partSize:]) })
	if err != nil {
		return measurement{}, nil, err
	}
	m, trains := measurement{Rate: meanRate(recorded, e.clock)}, make([]train, e.size)
	if len(tables) == 0 {
		m.Rate = taperedRate(recorded, e.clock)
	}
	for i, t := range recorded {
		trains[i] = t.periodic(e.clock.steps())
	}
	if !inFull {
		return m, trains, nil
	}
	m.CV, m.Spectrum, m.Gains = intervalCV(recorded, e.clock), spectrumOverRate(trains, e.clock, bands), make([][]complex128, len(tables))
	return m, trains, e.crew.each(len(tables), func(i int) error {
		m.Gains[i] = tables[i].response(recorded, bands)
		cmplxs.ScaleReal(e.class.Channels[i].count()/scales[i], m.Gains[i])
		return nil
	})
}

// simulate records the spikes of one part of the neurons.
func (e ensemble) simulate(ctx context.Context, part int, tables []*table, scales []float64, recorded []train) error {
	population := e.class.Population
	population.N = min(e.size, partSize)
	cells, err := neurons.NewEnsemble(population, e.class.State, inputsOf(e.class, e.rates, scales), e.clock.step(), e.stream("neurons", part),
		e.class.groups...)
	if err != nil {
		return err
	}
	period := e.clock.steps()
	overrun := int(3 * maxStretch * float64(period)) // so that a train can be cut one period after its first spike
	for step := -e.clock.warmup; step < period+overrun; step++ {
		if step%1024 == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		for i, t := range tables {
			t.deliver(cells.Counts(i), part*partSize/tableRows, step+period)
		}
		fired, err := cells.Step()
		if err != nil {
			return err
		}
		if step >= 0 {
			for _, neuron := range fired {
				recorded[neuron] = append(recorded[neuron], int32(step))
			}
		}
	}
	return nil
}
