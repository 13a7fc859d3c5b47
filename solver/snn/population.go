package snn

import (
	"fmt"
	"math"

	"github.com/mesosweep/mesosweep/internal/param"
	"github.com/mesosweep/mesosweep/solver/model"
	"github.com/mesosweep/mesosweep/solver/snn/internal/kernel"
)

// population is what the blocks of one population share. They only read it during a window.
type population struct {
	model.Population
	shape
	index   int
	cell    cell
	wirings []wiring // one per input
	parts   []*block

	smooth           bool    // see smoothJumps
	jumpUp, jumpDown float64 // typical sizes, which turn a sum of jumps into its variance

	corners []float64
	drives  []drive // for each step of the window

	history [][]uint32 // the neurons that fired, by step, in a ring
	surplus float64    // spikes per neuron beyond what the highest allowed rate accounts for
}

// block is the neurons that one thread takes through a window, with all of their state.
type block struct {
	population         *population
	index, first, size int

	v          []float32     // NaN while refractory, and in the padding to a whole batch
	rings      []kernel.Ring // one per input
	noise      kernel.Noise
	random     source
	refractory refractoryQueue

	// What happened in the current window.
	fired    []uint32
	ends     [maxWindow + 1]int // step i fired fired[ends[i]:ends[i+1]]
	recorded []model.Spike
	ranAway  bool

	_ [64]byte // keeps the next block's state off this cache line
}

func (e *Engine) newPopulation(r model.Resolved, index int) *population {
	state := e.states[index]
	p := &population{Population: r.Network.Populations[index], shape: e.shapes[index], index: index}
	p.cell = newCell(p.Population, state, e.step)
	p.smooth = smoothJumps(p.Population, p.inputs)
	p.jumpUp, p.jumpDown = p.typicalJump(1), p.typicalJump(-1)
	p.corners = corners(p.Input)
	p.drives = []drive{p.driveAt(0, e.step)}
	if len(p.Input.Stimuli) > 0 {
		p.drives = make([]drive, e.window)
	}
	room := func(neurons, steps int) int {
		return 16 + int(4*state.Rate*e.step/1000*float64(neurons)*float64(steps))
	}
	p.history = make([][]uint32, powerOfTwo(p.lag))
	for i := range p.history {
		p.history[i] = make([]uint32, 0, room(p.N, 1))
	}
	for i := range p.blocks {
		b := &block{population: p, index: i, random: e.seeder.open(fmt.Sprintf("neurons/%d", index), i)}
		b.first, b.size = p.bounds(i, p.N)
		b.noise = b.random.noise()
		b.v = make([]float32, ceilDiv(b.size, kernel.Batch)*kernel.Batch)
		for j := range b.v {
			b.v[j] = nan
		}
		for _, a := range p.inputs {
			b.rings = append(b.rings, kernel.Ring{Low: make([]uint8, a.Slots*p.stride)})
		}
		b.refractory = newRefractoryQueue(b.size, p.cell.dead)
		b.fired = make([]uint32, 0, room(b.size, e.window))
		p.parts = append(p.parts, b)
	}
	for i := range p.inputs {
		p.wirings = append(p.wirings, e.wire(p, i))
	}
	return p
}

// typicalJump returns the mean size of the jumps of one sign, each weighted by what it adds.
func (p *population) typicalJump(sign float64) float64 {
	var sum, squares float64
	add := func(jump, rate float64) {
		if size := jump * sign; size > 0 {
			sum, squares = sum+size*rate, squares+size*size*rate
		}
	}
	_, poissonRate := span(p.Input, model.TargetPoissonRate, p.Input.PoissonRate)
	add(p.Input.PoissonWeight, poissonRate)
	for _, a := range p.inputs {
		add(a.J, float64(a.K)*max(a.rate, 1e-3))
	}
	return squares / max(sum, math.SmallestNonzeroFloat64)
}

// fired returns the list of the neurons that fired in a recent step.
func (p *population) fired(step int64) *[]uint32 { return &p.history[step&int64(len(p.history)-1)] }

// A population has run away once it is this many spikes ahead of the highest allowed rate. Volleys
// stay far below it, and a rate that grows without bound gets there at little cost.
const (
	surplusPerNeuron = 20
	surplusSpikes    = 1000
)

// collect moves the spikes of one step of the window into the history, and counts them.
func (p *population) collect(step int64, within int, stepMs float64) (int, error) {
	fired := p.fired(step)
	*fired = (*fired)[:0]
	for _, b := range p.parts {
		if b.ranAway {
			return 0, runaway(p.Name)
		}
		*fired = append(*fired, b.fired[b.ends[within]:b.ends[within+1]]...)
	}
	n := float64(p.N)
	p.surplus = max(0, p.surplus+float64(len(*fired))/n-param.MaxRateHz*stepMs/1000)
	if p.surplus > surplusPerNeuron+surplusSpikes/n {
		return 0, runaway(p.Name)
	}
	return len(*fired), nil
}

func runaway(name string) error {
	return fmt.Errorf("%w: population %s fires faster than %d Hz", model.ErrRunaway, name, param.MaxRateHz)
}
