package neurons

import (
	"github.com/mesosweep/mesosweep/solver/internal/external"
	"github.com/mesosweep/mesosweep/solver/internal/kernel"
	"github.com/mesosweep/mesosweep/solver/internal/stream"
	"github.com/mesosweep/mesosweep/solver/model"
)

// Ensemble is uncoupled neurons of one population, whose incoming spikes the caller supplies. They
// have their real external input, synapses, adaptation and spread of mu.
type Ensemble struct {
	population *Population
	block      *Block
	stepper    Stepper
	drive      Drive
	ringOf     []int // by input
	now        int64
	surplus    float64 // see Population.CheckRate
}

// NewEnsemble returns p.N neurons in the stationary state that the groups describe, as
// model.Resolved.GroupsOf gives them. Without groups, the state stands for them. The population
// must be that of a model.Resolved. Its stimuli, and the delays and JCV of the inputs, are ignored.
// An input that is Shared is constant, at its Rate.
func NewEnsemble(p model.Population, state model.State, inputs []Input, step float64, seed [32]byte, groups ...model.Group) (*Ensemble, error) {
	p.Input.Stimuli = nil
	counted := make([]Input, len(inputs))
	for i, in := range inputs {
		counted[i] = Input{Link: in.Link, Rate: in.Rate, Shared: in.Shared}
		counted[i].JCV = 0
	}
	counted = append(counted, PoissonInputs(&p)...)
	stride := (p.N + kernel.Batch - 1) / kernel.Batch * kernel.Batch
	e := &Ensemble{population: NewPopulation(p, state, counted, step, stride)}
	e.block = e.population.NewBlock(0, p.N, stream.NewSource(seed))
	for _, ring := range e.population.poissonRings {
		e.block.Rings[ring].Sums = make([]float32, stride)
	}
	e.drive = e.population.DriveAt(0, external.Levels{})
	for _, in := range counted {
		e.drive.Shared = append(e.drive.Shared, float32(in.Weight()*in.InDegree*in.Rate*step/1000))
	}
	_, e.ringOf = Rings(counted)
	if len(groups) == 0 {
		groups = []model.Group{{Share: 1, Rate: state.Rate, Mu: state.Mu, Sigma: state.Sigma}}
	}
	return e, e.population.StartStationary([]*Block{e.block}, groups)
}

// Counts returns the slice into which the caller writes how many spikes of an input reach each
// neuron during the coming step. It is the same slice at every call, and Step sets it to zero.
func (e *Ensemble) Counts(input int) []uint8 {
	return e.block.Rings[e.ringOf[input]].Low[:e.block.Size]
}

// Step takes one step, and returns the neurons that fired in it, once for each spike. The slice is
// valid until the next call. An error wraps model.ErrRunaway.
func (e *Ensemble) Step() (fired []uint32, err error) {
	b := e.block
	b.Fired, b.Phases = b.Fired[:0], b.Phases[:0]
	e.stepper.Step(b, e.now, &e.drive)
	e.now++
	if b.RanAway {
		return nil, Runaway(e.population.Name)
	}
	return b.Fired, e.population.CheckRate(len(b.Fired), &e.surplus)
}
