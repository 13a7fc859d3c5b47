package snn

import (
	"github.com/mesosweep/mesosweep/solver/internal/neurons"
	"github.com/mesosweep/mesosweep/solver/model"
	"github.com/mesosweep/mesosweep/solver/synapse"
)

// method says how a run is simulated. Each gives the same statistics, but other bytes.
type method struct {
	fineSteps bool // see undelayedRevision
	generate  bool // the synapses of the rules that allow it, in place of storing them
}

// These decide between stored and generated synapses. They are the same on every machine, so that the bytes are too.
const (
	// Fewer bytes of synapses are always stored: they are quickly drawn, and much of them stays in the cache.
	minGeneratedBytes = 64 << 20
	// More are always generated, since they might not fit.
	maxStoredBytes = 2 << 30
)

// chooseLayout returns the layout of a new run.
func chooseLayout(r model.Resolved, run model.Run) (layout, error) {
	if err := validate(r, run); err != nil {
		return layout{}, err
	}
	_, generable := synapseMemory(r.Network)
	if generable < minGeneratedBytes {
		return newLayout(r, run, method{})
	}
	generated, err := newLayout(r, run, method{generate: true})
	if err != nil || generable > maxStoredBytes {
		return generated, err
	}
	if stored, err := newLayout(r, run, method{}); err == nil && stored.cost(r.Network).cpuPerSecond < generated.cost(r.Network).cpuPerSecond {
		return stored, nil
	}
	return generated, nil
}

// synapseMemory returns the least bytes that synapses take: those that must be stored, and those that may be generated.
func synapseMemory(net model.Network) (stored, generable float64) {
	links := synapse.Links(net)
	shares := sharesInputs(links)
	for _, link := range links {
		bytes := 2 * link.InDegree * float64(net.Populations[link.To].N)
		if (neurons.Input{Link: link}).IsWeighted() {
			bytes *= 2
		}
		switch {
		case shares && isShared(link):
		case link.Rule == model.FixedInDegree:
			stored += bytes
		default:
			generable += bytes
		}
	}
	return stored, generable
}

// longSpan is the number of steps in a bin of delays, where single steps would hold too few synapses. A longer
// one needs fewer rows, but a longer ring.
const longSpan = 16

// spanOf returns the number of steps in each bin of an input's delays.
func spanOf(in *neurons.Input, sources, blockSize int, step float64) int {
	if in.InDegree*float64(blockSize)/float64(sources) >= usedSlots(in, step) {
		return 1
	}
	return min(in.Slots, longSpan)
}

// usedSlots returns about how many steps an input's delays are spread over.
func usedSlots(in *neurons.Input, step float64) float64 {
	delay := in.Kernel.Delay()
	return min((delay.Max()-delay.Min())/step+1, float64(in.Slots))
}
