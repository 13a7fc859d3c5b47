package snn

import (
	"fmt"
	"slices"

	"github.com/mesosweep/mesosweep/solver/internal/external"
	"github.com/mesosweep/mesosweep/solver/internal/neurons"
	"github.com/mesosweep/mesosweep/solver/internal/stream"
	"github.com/mesosweep/mesosweep/solver/model"
)

// population is a population's neurons, the synapses onto them, and their recent spikes. During a
// window, threads change nothing but their own blocks.
type population struct {
	*neurons.Population
	shape
	index       int
	wirings     []wiring // one for each input that has stored synapses
	blocks      []*block
	drives      []neurons.Drive // for each step of the window, or one for all
	noise       external.Noise
	delayShares [][]float64 // of each shared input, by slot

	history [][]uint32 // the neurons that fired, by step, in a ring
	outlets []*outlet  // one for each of the terminals
	surplus float64    // see neurons.Population.CheckRate
	trains  spikeTrains
}

// block is the neurons that one thread takes through a window.
type block struct {
	*neurons.Block
	population *population
	index      int
	ends       [maxWindow + 1]int // step i of the window fired Fired[ends[i]:ends[i+1]]
	recorded   []model.Spike
	generated  []generated // for each input that has such synapses
}

func (e *Engine) newPopulation(description model.Population, index int) *population {
	p := &population{shape: e.shapes[index], index: index, trains: newSpikeTrains(description.N)}
	p.Population = neurons.NewPopulation(description, e.states[index], p.inputs, e.step, p.stride)
	p.addDrives(e)
	// Lists of spikes get room for four times the expected number, so that they seldom grow.
	room := func(size, steps int) int {
		return 16 + int(4*e.states[index].Rate*e.step/1000*float64(size)*float64(steps))
	}
	p.history = make([][]uint32, powerOfTwo(p.lag))
	for i := range p.history {
		p.history[i] = make([]uint32, 0, room(p.N, 1))
	}
	p.addOutlets(e.step, room(p.N, 1))
	for i := range p.blockCount {
		first, size := p.bounds(i, p.N)
		b := &block{Block: p.NewBlock(first, size, e.stream(fmt.Sprintf("neurons/%d", index), i)), population: p, index: i}
		b.Fired, b.Phases = make([]uint32, 0, room(size, e.window)), make([]float64, 0, room(size, e.window))
		p.blocks = append(p.blocks, b)
	}
	return p
}

func (p *population) addDrives(e *Engine) {
	p.drives = []neurons.Drive{p.DriveAt(0, external.Levels{})}
	if len(p.Input.Stimuli) > 0 || p.linked > p.wired {
		p.drives = slices.Repeat(p.drives, e.window)
	}
	for i := range p.drives {
		p.drives[i].Shared = make([]float32, p.linked)
	}
	for _, in := range p.inputs[p.wired:p.linked] {
		p.delayShares = append(p.delayShares, in.Probabilities())
	}
	p.noise = external.NewNoise(p.Input.Stimuli, e.step, stream.Seed(e.seed, e.replica, "snn/stimulus", p.index))
}

// allocateSums cuts all weighted rings from one array, which is large enough for huge pages. Each
// step of a large network writes all over them.
func (e *Engine) allocateSums() {
	total := 0
	for _, p := range e.populations {
		for _, ring := range p.rings {
			if ring.Weighted {
				total += p.blockCount * ring.Slots * p.stride
			}
		}
	}
	sums := allocate[float32](total)
	for _, b := range e.blocks {
		for i, ring := range b.population.rings {
			if size := ring.Slots * b.population.stride; ring.Weighted {
				b.Rings[i].Sums, sums = sums[:size:size], sums[size:]
			}
		}
	}
}

// fired returns the list of the neurons that fired in a recent step.
func (p *population) fired(step int64) *[]uint32 { return &p.history[step&int64(len(p.history)-1)] }

// collect moves the spikes of one step of the window into the history, and counts them.
func (p *population) collect(step int64, windowStep int) (int, error) {
	fired := p.fired(step)
	*fired = (*fired)[:0]
	for _, b := range p.blocks {
		if b.RanAway {
			return 0, neurons.Runaway(p.Name)
		}
		*fired = append(*fired, b.Fired[b.ends[windowStep]:b.ends[windowStep+1]]...)
	}
	for _, o := range p.outlets {
		o.collect(p.blocks, step, windowStep)
	}
	return len(*fired), p.CheckRate(len(*fired), &p.surplus)
}
