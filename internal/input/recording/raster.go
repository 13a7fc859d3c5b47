package recording

import (
	"cmp"
	"math"
	"slices"

	"github.com/mesosweep/mesosweep/solver/model"
)

// How much of a population its raster shows.
const (
	rasterNeurons = 100
	rasterSpan    = 5 * nsPerS
	rasterSpikes  = 50_000
)

// raster keeps the earliest spikes of the lowest neurons.
type raster struct {
	spikes       []spike
	lowestNeuron int64
	earliestTime int64
}

func newRaster() raster { return raster{lowestNeuron: math.MaxInt64, earliestTime: math.MaxInt64} }

func (r *raster) excludes(s spike) bool {
	return s.neuron-r.lowestNeuron >= rasterNeurons || s.time-r.earliestTime >= rasterSpan
}

func (r *raster) add(s spike) {
	r.lowestNeuron, r.earliestTime = min(r.lowestNeuron, s.neuron), min(r.earliestTime, s.time)
	if r.excludes(s) {
		return
	}
	r.spikes = append(r.spikes, s)
	if len(r.spikes) >= 2*rasterSpikes {
		r.prune()
	}
}

func (r *raster) prune() {
	r.spikes = slices.DeleteFunc(r.spikes, r.excludes)
	slices.SortFunc(r.spikes, func(a, b spike) int { return cmp.Or(cmp.Compare(a.time, b.time), cmp.Compare(a.neuron, b.neuron)) })
	r.spikes = r.spikes[:min(len(r.spikes), rasterSpikes)]
}

// from returns the spikes with neurons counted from the lowest, and times from the given ns.
func (r *raster) from(start int64) []model.Spike {
	r.prune()
	var spikes []model.Spike
	for _, s := range r.spikes {
		spikes = append(spikes, model.Spike{Population: s.population, Neuron: int32(s.neuron - r.lowestNeuron), Time: float64(max(s.time-start, 0)) / nsPerMs})
	}
	return spikes
}
