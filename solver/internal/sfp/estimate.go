package sfp

import (
	"unsafe"

	"github.com/mesosweep/mesosweep/solver/model"
	"github.com/mesosweep/mesosweep/solver/synapse"
)

// Seconds of CPU time per step, on a recent server core. All but the first are per replica.
const (
	cellCost       = 9e-9 // per block
	densityCost    = 50e-9
	linkCost       = 3e-9  // per inlet or bundle, and as much for a mode of the closure
	correctionCost = 40e-9 // of a population at an anchor
	lineCost       = 17e-9
	tapCost        = 0.4e-9 // of a channel, or a cell of the mean potential
	memberCost     = 1.5e-9 // of a bundle, for a line's share or a tap that is summed in every step
	// Beyond so many members, their taps come from memory and take twice as long.
	cachedMembers = 200_000
	// The states of very many populations do not stay in the cache either.
	uncachedFactor = 1.6
)

// Cost is what an engine needs.
type Cost struct {
	CPUPerSecond float64 // CPU seconds per simulated second
	Memory       int64   // bytes
	StateBytes   int64   // the size of one replica's snapshot
	Parallel     bool    // whether more threads help
}

// Estimate returns roughly the cost of an engine for so many replicas. It is zero for a network that New refuses.
func Estimate(r model.Resolved, run model.Run, replicas int) Cost {
	l, err := newLayout(r, run, true, true)
	if err != nil {
		return Cost{}
	}
	const otherState, filterMemory = 320, 8192 // bytes per density and replica
	var cells, summed, densities, inlets, corrections, modes, floats, couplings, members, taps int
	for i := range l.populations {
		p := &l.populations[i]
		floats += ringLength(p.maxLag)
		for j := range p.groups {
			cells, summed = cells+p.groups[j].size(), summed+len(p.groups[j].heights)
			floats += ringLength(p.groups[j].refractory.Whole)
		}
		densities, inlets = densities+len(p.groups), inlets+len(p.inlets)
		couplings += len(p.incoming) * len(p.groups) * max(len(l.anchors), 1)
		for _, c := range p.corrections {
			modes += len(c.mu.decays) + len(p.groups)*len(c.eta.decays)
			corrections++
		}
	}
	floats += inlets + 2*modes + 3*len(l.bundles) + 2*len(l.lines)
	for _, c := range l.channels {
		taps += len(c.Taps)
	}
	var summing float64
	for _, b := range l.bundles {
		members += len(b.members)
		for _, m := range b.members {
			summing += l.costOf(m)
		}
	}
	summing *= min(max(float64(members)/cachedMembers, 1), 2)
	perReplica := float64(densities)*densityCost + float64(inlets+modes+len(l.bundles))*linkCost + float64(taps+summed)*tapCost + float64(corrections)*correctionCost +
		summing + float64(len(l.lines))*lineCost
	// Each block is about as long as the mean grid.
	blockCells := (replicas*densities + lanes - 1) / lanes * cells / densities
	perStep := float64(blockCells)*cellCost + float64(replicas)*perReplica
	if len(l.populations) > maxPlainPopulations {
		perStep *= uncachedFactor
	}
	memory := bytesOf[row](cells) + bytesOf[link](len(l.links)) + bytesOf[coupling](couplings) + bytesOf[float64](taps) +
		bytesOf[member](members) + bytesOf[line](len(l.lines)) + bytesOf[tap](2*members+synapse.MaxCornerTaps*len(l.lines)) +
		bytesOf[cell](blockCells) + bytesOf[laneRow](blockCells) +
		int64(replicas)*(bytesOf[float64](floats)+bytesOf[lineState](len(l.lines)+len(l.bundles))+bytesOf[density](densities)+int64(densities)*filterMemory)
	return Cost{
		CPUPerSecond: perStep * 1000 / l.step, Memory: memory, StateBytes: bytesOf[float64](cells+floats) + otherState*int64(densities),
		Parallel: l.partCount(min(replicas, lanes)) > 1,
	}
}

func (l *layout) costOf(m member) float64 {
	switch lag := m.delay.Min() / l.step; {
	case !m.delay.IsSharp():
		return memberCost
	case lag < shortRun:
		return 2 * memberCost
	case lag < longRun:
		return 0.8 * memberCost
	}
	return 0.2 * memberCost
}

func bytesOf[T any](count int) int64 {
	var one T
	return int64(count) * int64(unsafe.Sizeof(one))
}
