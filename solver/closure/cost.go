package closure

import (
	"slices"

	"github.com/mesosweep/mesosweep/solver/internal/neurons"
	"github.com/mesosweep/mesosweep/solver/model"
)

// Cost is about what a match takes on a modern core.
type Cost struct {
	CPU          float64 // s
	Memory       int64   // bytes, on one thread
	ThreadMemory int64   // what each further thread adds
	Threads      int     // the most that it can keep busy
	Large        bool    // it has enough ensembles to be worth making as a Shared one
}

// Measured on the networks of the validation suite, on connectomes and on the multi-area model.
const (
	// To step one neuron, each of its channels, and each row of a table that it reads.
	secondsPerUpdate, secondsPerChannel, secondsPerView = 0.8e-9, 0.15e-9, 0.08e-9
	// What a step takes more with Gaussian noise, with jumps that must be followed within that noise, and with an upswing.
	secondsForNoise, secondsForJumps, secondsForUpswing = 1.2e-9, 2.5e-9, 3e-9
	secondsPerSpike                                     = 200e-9
	// To fill a table's row: for each of its steps, each train and each spike.
	secondsPerCell, secondsPerTrain, secondsPerArrival = 0.7e-9, 35e-9, 1.2e-9
	secondsPerBin                                      = 3.3e-9 // of a row, to measure the response
	secondsPerFit                                      = 0.05   // of a head
	// White-noise theory, in each round.
	secondsPerPopulation, secondsPerProjection = 1e-4, 4e-6

	bytesPerSpike      = 24 // a train is held as recorded, as periodic, and in a piece
	bytesPerBand       = 48 // a round's value is held in a piece too
	bytesPerProjection = 1500
	bytesForFit        = 16 << 20
)

// Estimate returns the cost of Find, with the number of rounds that is usual for such a network. It is zero for one that
// it gives up on at once.
func Estimate(r model.Resolved) (cost Cost) {
	if checkStart(r) != nil {
		return cost
	}
	it, err := newIteration(r)
	if err != nil {
		return cost
	}
	averaged := averagedRounds
	if it.needsMostRounds() || it.isLarge() && !it.Held {
		averaged = it.mostRounds()
	}
	first, later, rates := it.sizes(1), it.sizes(startRounds+1), it.byPopulation(it.Rates)
	cells := tableRows * it.clock.steps()
	for _, head := range it.heads() {
		c := &it.Classes[head]
		tables := len(slices.DeleteFunc(c.ports(), func(p Port) bool { return p.Common }))
		perNeuron, perRound := it.ensembleCost(head, rates)
		cost.CPU += perNeuron*float64(startRounds*first[head]+averaged*later[head]) + perRound*float64(startRounds+averaged)
		if !c.isKnown() {
			cost.CPU += secondsPerBin*float64(averaged*tables*tableRows*it.clock.bins) + secondsPerFit
		}
		cost.Memory += int64(bytesPerSpike*float64(later[head])*it.Rates[head]*it.clock.seconds()) + int64(2*averaged*(1+tables)*len(it.bands)*bytesPerBand)
		cost.ThreadMemory = max(cost.ThreadMemory, int64((2*tables+1)*cells+tableRows*it.clock.bins), bytesForFit)
		cost.Threads += max(later[head]/partSize, tables, 1)
	}
	cost.Large = len(it.heads()) > fewClasses
	populations, projections := len(r.Network.Populations), len(r.Network.Projections)
	cost.CPU += float64(startRounds+averaged+1) * (secondsPerPopulation*float64(populations) + secondsPerProjection*float64(projections))
	cost.Memory += cost.ThreadMemory + bytesForFit + int64(bytesPerProjection*projections+8*len(it.Classes)*len(it.Classes))
	return cost
}

// ensembleCost returns the seconds that a round takes for each of a head's neurons, and for its tables.
func (it *iteration) ensembleCost(head int, rates []float64) (perNeuron, forTables float64) {
	c, perUpdate := it.Classes[head], secondsPerUpdate
	if c.Population.Input.Sigma > 0 {
		if perUpdate += secondsForNoise; !neurons.SmoothJumps(c.Population, inputsOf(c, rates, slices.Repeat([]float64{1}, len(c.Channels)))) {
			perUpdate += secondsForJumps
		}
	}
	if _, linear := c.Population.Neuron.Leak(); !linear {
		perUpdate += secondsForUpswing
	}
	for _, ch := range c.Channels {
		if perUpdate += secondsPerChannel; ch.Common {
			continue
		}
		spikes := ch.arrivalRate(rates) * it.clock.seconds()
		views := float64(viewsFor(spikes))
		perUpdate += secondsPerView * views
		forTables += float64(tableRows) * (secondsPerCell*float64(it.clock.steps()) + (secondsPerTrain*min(ch.count(), spikes)+secondsPerArrival*spikes)/views)
	}
	return perUpdate*float64(it.clock.steps()+it.clock.warmup) + secondsPerSpike*it.Rates[head]*it.clock.seconds(), forTables
}

// StandIn returns a white fixed point with a correction that changes nothing, but that costs the SFP about as much as
// a match's would. So a run can be priced before its match is made.
func StandIn(white model.Resolved) model.Resolved {
	modes := slices.Repeat([]model.Mode{{Decay: 1}}, maxModes*3/4)
	white.Correction = &model.Correction{
		Eta:         slices.Repeat([]model.Filter{{Direct: 1, Modes: modes}}, len(white.Network.Populations)),
		Projections: slices.Repeat([]model.Filter{{Modes: modes}}, len(white.Network.Projections)),
	}
	return white
}
