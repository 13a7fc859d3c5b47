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
	size   int       // neurons: a multiple of tableRows
	rates  []float64 // that the input is to have, by population
	trains [][]train // of the last round, by population
	seed   [32]byte
}

// measurement is what an ensemble did.
type measurement struct {
	rate     float64
	trains   []train        // periodic
	spectrum []complex128   // over the rate, by band
	gains    [][]complex128 // the loop gain of each channel without its delays, by band
}

// seedOf gives each round of each class a random stream of its own. The user's seed plays no part,
// so that one match serves every run.
func seedOf(round, class int) [32]byte {
	return sha256.Sum256(fmt.Appendf(nil, "closure round %d class %d", round, class))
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
	random := rand.New(rand.NewChaCha8(e.seed))
	for _, ch := range e.class.Channels {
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
		tables, scales = append(tables, t), append(scales, scale)
	}
	return tables, scales
}

// run simulates the ensemble. It measures the gains only if asked to.
func (e ensemble) run(ctx context.Context, bands []band, withGains bool) (measurement, error) {
	tables, scales := e.tables()
	population := e.class.Population
	population.N = e.size
	cells, err := neurons.NewEnsemble(population, e.class.State, inputsOf(e.class, e.rates, scales), e.clock.step(), sha256.Sum256(e.seed[:]),
		e.class.groups...)
	if err != nil {
		return measurement{}, err
	}
	period := e.clock.steps()
	overrun := int(3 * maxStretch * float64(period)) // so that a train can be cut one period after its first spike
	recorded := make([]train, e.size)
	for step := -e.clock.warmup; step < period+overrun; step++ {
		if step%1024 == 0 && ctx.Err() != nil {
			return measurement{}, ctx.Err()
		}
		for i, t := range tables {
			t.deliver(cells.Counts(i), step+period)
		}
		fired, err := cells.Step()
		if err != nil {
			return measurement{}, err
		}
		if step >= 0 {
			for _, neuron := range fired {
				recorded[neuron] = append(recorded[neuron], int32(step))
			}
		}
	}

	m := measurement{rate: meanRate(recorded, e.clock), trains: make([]train, e.size)}
	for i, t := range recorded {
		m.trains[i] = t.periodic(period)
	}
	m.spectrum = spectrumOverRate(m.trains, e.clock, bands)
	if withGains {
		for i, t := range tables {
			gain := t.response(recorded, bands)
			cmplxs.ScaleReal(e.class.Channels[i].count()/scales[i], gain)
			m.gains = append(m.gains, gain)
		}
	}
	return m, nil
}
