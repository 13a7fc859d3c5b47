package closure

import (
	"context"
	"crypto/sha256"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/cmplxs"

	"github.com/mesosweep/mesosweep/solver/internal/neurons"
)

// ensemble is one round of one class: uncoupled neurons, driven by the last round's trains.
type ensemble struct {
	*simulating
	class   class
	neurons int // a multiple of partSize, unless they have no channels
	seed    [32]byte
}

// partSize is the number of neurons that one thread steps together: a multiple of tableRows.
const partSize = 256

// measurement is what an ensemble did. Its fields are exported for the checkpoints.
type measurement struct {
	Rate, CV   float64
	Spectrum   []complex128   // over the rate, by band
	Gains      [][]complex128 // the loop gain of each channel without its delays, by band; nil for a common one
	BareGains  [][]complex128 // the same without the efficacy and the timing of its terminals; nil without those
	Efficacies []float64      // by channel: what its terminals send, over what they would send for Poisson trains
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
		inputs[i] = neurons.Input{Link: ch.Synapse.Scaled(scales[i]).Link(k, c.Population.Neuron.Tau), Rate: ch.arrivalRate(rates) / float64(k), Shared: ch.Common}
	}
	return inputs
}

// feed is what a channel brings in one round.
type feed struct {
	*table   // nil for a common channel
	efficacy float64
	// scale multiplies the weight, so that the mean input is exactly that of the wanted rates. In a balanced
	// network the means of the channels nearly cancel, so even a chance error of 0.1% in one would move the rate.
	scale float64
}

func (e ensemble) feeds() []feed {
	feeds := make([]feed, len(e.class.Channels))
	_ = e.crew.each(len(feeds), func(i int) error {
		ch, random := e.class.Channels[i], rand.New(rand.NewChaCha8(e.stream("table", i)))
		sources, efficacy := e.sourcesOf(ch, random)
		f := feed{efficacy: efficacy, scale: efficacy}
		if !ch.Common {
			if f.table = newTable(sources, e.neurons/tableRows, e.clock, random); f.spikes > 0 {
				f.scale = efficacy * ch.arrivalRate(e.rates) * e.clock.seconds() / f.spikes
			}
		}
		feeds[i] = f
		return nil
	})
	return feeds
}

func (e ensemble) sourcesOf(ch channel, random *rand.Rand) (sources []source, efficacy float64) {
	if ch.Probe {
		const count, rate = 256, 50 // Hz; any Poisson trains add up to another
		return []source{{poissonTrains(count, rate, e.clock, random), rate, ch.External / rate, 0}}, 1
	}
	// The inputs from one family draw on the same trains.
	var firing []float64
	index, total := map[outlet]int{}, ch.arrivalRate(e.rates)
	efficacy = 1
	for _, in := range ch.Inputs {
		o := e.outletOf(ch.Port, in)
		at, found := index[o]
		if !found {
			arrivals := e.fired[o.class]
			if ch.Terminal.HasState() {
				arrivals = e.sending.quanta[e.sending.index[o]]
			}
			at, index[o] = len(sources), len(sources)
			sources, firing = append(sources, source{trains: arrivals, rate: meanRate(arrivals, e.clock)}), append(firing, meanRate(e.fired[o.class], e.clock))
		}
		s := &sources[at]
		if s.rate == 0 {
			continue
		}
		rate, _ := ch.Terminal.Sent(firing[at])
		wanted, _ := ch.Terminal.Sent(e.rates[in.Population])
		// Trains that fire too fast or too slowly are made up for by their number.
		s.inputs += in.Count * wanted / rate
		s.variance += in.Variance * wanted * wanted / (rate * rate)
		if ch.Terminal.HasState() && wanted > 0 {
			efficacy += (in.Count*s.rate/rate - in.perHertz()) * wanted / total
		}
	}
	return slices.DeleteFunc(sources, func(s source) bool { return s.rate == 0 }), efficacy
}

// run simulates the ensemble, and returns its periodic trains too. It measures more than the rate only if asked to.
func (e ensemble) run(ctx context.Context, inFull bool) (measurement, []train, error) {
	feeds := e.feeds()
	defer func() {
		for _, f := range feeds {
			if f.table != nil {
				spareSteps.give(f.byStep)
			}
		}
	}()
	recorded := make([]train, e.neurons)
	err := e.crew.each(max(e.neurons/partSize, 1), func(part int) error { return e.simulate(ctx, part, feeds, recorded[part*partSize:]) })
	if err != nil {
		return measurement{}, nil, err
	}
	m, trains := measurement{Rate: meanRate(recorded, e.clock)}, make([]train, e.neurons)
	if len(feeds) == 0 {
		m.Rate = taperedRate(recorded, e.clock)
	}
	for i, t := range recorded {
		trains[i] = t.periodic(e.clock.steps())
	}
	if !inFull {
		return m, trains, nil
	}
	m.CV, m.Spectrum, m.Gains = intervalCV(recorded, e.clock), spectrumOverRate(trains, e.clock, e.bands), make([][]complex128, len(feeds))
	m.Efficacies = make([]float64, len(feeds))
	return m, trains, e.crew.each(len(feeds), func(i int) error {
		f := feeds[i]
		if m.Efficacies[i] = f.efficacy; f.table != nil {
			m.Gains[i] = f.response(recorded, e.bands)
			cmplxs.ScaleReal(f.efficacy*e.class.Channels[i].count()/f.scale, m.Gains[i])
		}
		return nil
	})
}

// simulate records the spikes of one part of the neurons.
func (e ensemble) simulate(ctx context.Context, part int, feeds []feed, recorded []train) error {
	var scales []float64
	for _, f := range feeds {
		scales = append(scales, f.scale)
	}
	population := e.class.Population
	population.N = min(e.neurons, partSize)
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
		phase := (step + period) % period
		for i, f := range feeds {
			if f.table != nil {
				f.deliver(cells.Counts(i), part*partSize/tableRows, phase)
			}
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
