package sfp

import (
	"unsafe"

	"github.com/mesosweep/mesosweep/solver/model"
)

// Seconds of CPU time per step, on a recent server core.
const (
	cellCost       = 11e-9 // per block
	populationCost = 50e-9 // per replica
	linkCost       = 6e-9  // per replica
)

// Estimate returns roughly what an engine for so many replicas needs: CPU seconds per simulated
// second, and bytes of memory. stateBytes is the size of one replica's snapshot. All are zero for
// a network that New refuses.
func Estimate(r model.Resolved, run model.Run, replicas int) (cpuPerSecond float64, memory, stateBytes int64) {
	l, err := newLayout(r, run, true)
	if err != nil {
		return 0, 0, 0
	}
	const otherState, filterMemory = 320, 1024 // bytes per population and replica
	cells, vectors := 0, len(l.links)
	for i := range l.populations {
		p := &l.populations[i]
		cells += p.cells()
		vectors += ringLength(p.refractory.Whole) + ringLength(p.maxLag)
	}
	blocks, populations := (replicas+lanes-1)/lanes, len(l.populations)
	perStep := float64(blocks*cells)*cellCost + float64(replicas)*(float64(populations)*populationCost+float64(len(l.links))*linkCost)
	perBlock := int64(cells)*int64(unsafe.Sizeof(cell{})) + int64(vectors)*int64(unsafe.Sizeof(vector{})) +
		int64(populations)*int64(unsafe.Sizeof(density{})+lanes*filterMemory)
	shared := int64(cells)*int64(unsafe.Sizeof(row{})) + int64(len(l.links))*int64(unsafe.Sizeof(link{}))
	return perStep * 1000 / l.step, shared + int64(blocks)*perBlock, 8*int64(cells+vectors) + otherState*int64(populations)
}
