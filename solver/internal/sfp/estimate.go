package sfp

import (
	"unsafe"

	"github.com/mesosweep/mesosweep/solver/model"
)

// Seconds of CPU time per step, on a recent server core.
const (
	cellCost    = 9e-9   // per block
	densityCost = 50e-9  // per replica
	linkCost    = 3e-9   // per replica, and as much for a mode of the closure
	tapCost     = 0.4e-9 // per replica and step of a normally distributed delay
)

// Estimate returns roughly what an engine for so many replicas needs: CPU seconds per simulated
// second, and bytes of memory. stateBytes is the size of one replica's snapshot. All are zero for
// a network that New refuses.
func Estimate(r model.Resolved, run model.Run, replicas int) (cpuPerSecond float64, memory, stateBytes int64) {
	l, err := newLayout(r, run, true)
	if err != nil {
		return 0, 0, 0
	}
	const otherState, filterMemory = 320, 8192 // bytes per density and replica
	var cells, densities, modes, floats int
	for i := range l.populations {
		p := &l.populations[i]
		floats += ringLength(p.maxLag)
		for j := range p.groups {
			cells += p.groups[j].size()
			floats += ringLength(p.groups[j].refractory.Whole)
		}
		densities += len(p.groups)
		for _, c := range p.corrections {
			modes += len(c.mu.decays) + len(p.groups)*len(c.eta.decays)
		}
	}
	floats += len(l.links) + 2*modes
	perReplica := float64(densities)*densityCost + float64(len(l.links)+modes)*linkCost
	for _, c := range l.channels {
		perReplica += float64(len(c.Taps)) * tapCost
	}
	// Each block is about as long as the mean grid.
	blockCells := (replicas*densities + lanes - 1) / lanes * cells / densities
	perStep := float64(blockCells)*cellCost + float64(replicas)*perReplica
	memory = int64(cells)*int64(unsafe.Sizeof(row{})) + int64(len(l.links))*int64(unsafe.Sizeof(link{})) +
		int64(blockCells)*int64(unsafe.Sizeof(cell{})+unsafe.Sizeof(laneRow{})) +
		int64(replicas)*(8*int64(floats)+int64(densities)*int64(unsafe.Sizeof(density{})+filterMemory))
	return perStep * 1000 / l.step, memory, 8*int64(cells+floats) + otherState*int64(densities)
}
