package snn

import (
	"fmt"
	"math"

	"github.com/mesosweep/mesosweep/internal/synapse"
	"github.com/mesosweep/mesosweep/solver/model"
	"github.com/mesosweep/mesosweep/solver/snn/internal/kernel"
)

// maxMemory is beyond any machine, in bytes. Smaller limits are the caller's to set.
const maxMemory = min(1<<42, math.MaxInt/2)

// CPU times in seconds, as the benchmarks measure them on a recent core with AVX2.
const (
	updateCost    = 1.3e-9
	tableCost     = 2e-9 // more, for an update of a non-linear neuron
	poissonCost   = 0.7e-9
	countCost     = 0.05e-9 // of reading one neuron's counter
	eventCost     = 0.32e-9
	wideEventCost = 3e-9
	rowCost       = 6e-9
	visitCost     = 40e-9 // of a block or a ring, in each step
	spikeCost     = 120e-9
	upswingCost   = 1.5e-6
	jumpCost      = 100e-9 // per spike, for each jump in a step, where they are taken one by one
	plainGoFactor = 4
)

type cost struct{ cpuPerSecond, memory, state float64 }

// Estimate returns roughly the CPU seconds that a simulated second takes at the fixed point, the peak
// memory of an engine and the size of its snapshot, in bytes. For a network that New would refuse, the
// first and the last may be zero.
func Estimate(r model.Resolved, run model.Run) (cpuPerSecond float64, memory, stateBytes int64) {
	l, err := newLayout(r, run)
	if err != nil {
		return 0, int64(min(synapseMemory(r.Network), 1<<62)), 0
	}
	c := l.cost(r)
	return c.cpuPerSecond, int64(min(c.memory, 1<<62)), int64(min(c.state, 1<<62))
}

// synapseMemory is that of the synapses alone.
func synapseMemory(net model.Network) (bytes float64) {
	for _, link := range synapse.Links(net) {
		bytes += 2 * float64(link.K) * float64(net.Populations[link.To].N)
	}
	return bytes
}

func checkMemory(bytes float64) error {
	if bytes > maxMemory {
		return fmt.Errorf("%w: the spiking network needs %.3g GiB of memory", model.ErrUnsupported, bytes/(1<<30))
	}
	return nil
}

func (l layout) cost(r model.Resolved) cost {
	c := cost{memory: 1 << 20}
	steps := 1000 / l.step
	for i, p := range r.Network.Populations {
		s, rate := l.shapes[i], l.states[i].Rate
		n, blocks := float64(p.N), float64(s.blocks)
		perUpdate, perSpike, jumpRate := updateCost, spikeCost, p.Input.PoissonRate
		if _, linear := p.Neuron.Leak(); !linear {
			perUpdate, perSpike = perUpdate+tableCost, perSpike+upswingCost
			c.memory += 32 * kernel.Pieces
		}
		if p.Input.PoissonRate > 0 {
			perUpdate += poissonCost
		}
		for _, a := range s.inputs {
			perEvent, perSynapse := eventCost, 2.0
			if !s.narrow(a) {
				perEvent, perSynapse = wideEventCost, 4
			}
			synapses, rows, ring := n*float64(a.K), blocks*float64(a.sources), blocks*float64(a.Slots*s.stride)
			perUpdate, jumpRate = perUpdate+countCost, jumpRate+float64(a.K)*a.rate
			c.cpuPerSecond += a.rate*(synapses*perEvent+rows*rowCost) + steps*blocks*visitCost
			c.memory += synapses*perSynapse + 4*rows + synapses/blocks + 4096 // the last two while it is built
			if a.K > math.MaxUint8 {                                          // a burst may need the wide counters
				c.memory += 4 * ring
			}
			c.state += ring
		}
		if !smoothJumps(p, s.inputs) {
			perSpike += jumpCost * jumpRate / steps
		}
		c.cpuPerSecond += n*(steps*perUpdate+rate*perSpike) + steps*blocks*visitCost
		c.state += 4*n + blocks*(256+8*p.Neuron.Refractory/l.step) + 4*float64(s.lag)*(1+n*rate/steps)
		if p.Neuron.Refractory > 0 {
			c.state += 8 * n
		}
		c.memory += float64(s.lag+l.window) * (176 + 32*n*rate/steps)
	}
	c.memory += 2 * c.state // the state, and a snapshot of it
	if !kernel.Vector {
		c.cpuPerSecond *= plainGoFactor
	}
	return c
}
