package recording

import (
	"cmp"
	"math"
	"slices"

	"github.com/mesosweep/mesosweep/internal/input/textfile"
	"github.com/mesosweep/mesosweep/solver/model"
)

// neuronSet is the neurons that were seen, as a bit each.
type neuronSet struct {
	low    []uint64
	high   map[int64]uint64 // words beyond low
	labels map[string]int64
	size   int
}

// identify returns the number of the current row's neuron, or absent.
func (n *neuronSet) identify(t *textfile.Table, column int, byLabel bool) (int64, error) {
	if column == absent {
		return absent, nil
	}
	if !byLabel || t.Text(column) == "" {
		id, err := t.Number(column, &neuronSpec)
		if err == nil && (id < 0 || id > neuronSpec.Max || id != math.Trunc(id)) {
			err = t.Errorf("%v", neuronSpec.Check(id))
		}
		return int64(id), err
	}
	label := t.Text(column)
	id, known := n.labels[label]
	if !known {
		if n.labels == nil {
			n.labels = map[string]int64{}
		}
		id = int64(len(n.labels))
		n.labels[label] = id
	}
	return id, nil
}

func (n *neuronSet) add(id int64) {
	const lowWords = 1 << 20
	at, bit := id>>6, uint64(1)<<(id&63)
	var word uint64
	if at < lowWords {
		if missing := int(at) + 1 - len(n.low); missing > 0 {
			n.low = append(n.low, make([]uint64, missing)...)
		}
		word, n.low[at] = n.low[at], n.low[at]|bit
	} else {
		if n.high == nil {
			n.high = map[int64]uint64{}
		}
		word, n.high[at] = n.high[at], n.high[at]|bit
	}
	if word&bit == 0 {
		n.size++
	}
}

// How much of a recording its raster shows.
const (
	rasterNeurons = 100
	rasterSpan    = 5 * nsPerS
	rasterSpikes  = 50_000
)

// raster keeps the earliest spikes of the lowest neurons.
type raster struct {
	spikes []spike
	least  spike // the lowest neuron and the earliest time so far
}

func newRaster() raster { return raster{least: spike{math.MaxInt64, math.MaxInt64}} }

func (r *raster) excludes(s spike) bool {
	return s.neuron-r.least.neuron >= rasterNeurons || s.time-r.least.time >= rasterSpan
}

func (r *raster) add(s spike) {
	r.least = spike{min(r.least.neuron, s.neuron), min(r.least.time, s.time)}
	if r.excludes(s) {
		return
	}
	if r.spikes = append(r.spikes, s); len(r.spikes) >= 2*rasterSpikes {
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
		spikes = append(spikes, model.Spike{Neuron: int32(s.neuron - r.least.neuron), Time: float64(max(s.time-start, 0)) / nsPerMs})
	}
	return spikes
}
