package snn

import (
	"fmt"

	"github.com/sourcegraph/conc"

	"github.com/mesosweep/mesosweep/solver/internal/kernel"
	"github.com/mesosweep/mesosweep/solver/internal/neurons"
	"github.com/mesosweep/mesosweep/solver/internal/stream"
	"github.com/mesosweep/mesosweep/solver/model"
)

// wiring is the synapses of one input. They are ordered by source neuron and then by target block,
// so that those of one spike lie together, and those of one source in one block are called a row.
// A synapse is its delay beyond the lag, times the stride, plus its target. If the weights are
// spread, it also holds its own from bit kernel.WeightShift on.
type wiring struct {
	count  int      // of the synapses
	index  []uint32 // where each row begins
	narrow []uint16 // the synapses, if they fit in 16 bits
	wide   []uint32 // the synapses otherwise
	dense  []uint8  // see makeDense; nil for most inputs
	unit   float32  // of the weights, if they differ
	round  int      // the spikes that reach about roundSize synapses of a block
}

// A connector draws the pairs of neurons that one input connects, for one block of targets at a
// time. It draws them twice from the same stream, first to count the rows and then to fill them,
// so that building needs hardly more memory than the result.
type connector interface {
	// count calls set with the length of each source's row.
	count(b *block, random stream.Source, set func(source int, length uint32))
	// fill calls put for each synapse. start gives the position at which a source's row begins.
	fill(b *block, random stream.Source, start func(source int) uint32, put func(position uint32, target int))
}

// wire draws the synapses of one of the population's inputs.
func (e *Engine) wire(p *population, input int) wiring {
	in, purpose := p.inputs[input], fmt.Sprintf("%d/%d", p.index, input)
	sources := e.populations[in.From].N
	newConnector := func() connector { return newFixedInDegree(in.InDegree, sources, ceilDiv(p.N, p.blockCount)) }
	switch in.Rule {
	case model.Bernoulli:
		newConnector = func() connector { return bernoulli{in.P, sources} }
	case model.FixedTotal:
		perBlock := synapsesPerBlock(in, p, e.stream("total/"+purpose, 0))
		newConnector = func() connector { return fixedTotal{perBlock, make([]uint32, sources)} }
	}

	w := wiring{index: allocate[uint32](sources*p.blockCount + 1)}
	e.buildInParallel(p, func(blocks []*block) {
		c := newConnector()
		for _, b := range blocks {
			c.count(b, e.stream("sources/"+purpose, b.index), func(source int, length uint32) {
				w.index[source*p.blockCount+b.index+1] = length
			})
		}
	})
	for i := 1; i < len(w.index); i++ {
		w.index[i] += w.index[i-1]
	}
	if p.narrow(input) {
		w.narrow = fillRows[uint16](e, p, in, w.index, purpose, newConnector)
	} else {
		w.wide = fillRows[uint32](e, p, in, w.index, purpose, newConnector)
	}
	w.count = len(w.narrow) + len(w.wide)
	if p.dense(input, sources) {
		w.makeDense(p, sources)
	}
	w.round = 1 + roundSize/max(len(w.narrow)/len(w.index), 1)
	if in.IsWeighted() {
		w.unit = float32(in.Weight() / weightLevels(in.JCV))
	}
	return w
}

// buildInParallel gives each thread a share of the population's blocks to build.
func (e *Engine) buildInParallel(p *population, build func(blocks []*block)) {
	threads := min(e.threads, p.blockCount)
	share := func(thread int) { build(p.blocks[thread*p.blockCount/threads : (thread+1)*p.blockCount/threads]) }
	var helpers conc.WaitGroup // passes a panic on to Wait
	for thread := 1; thread < threads; thread++ {
		helpers.Go(func() { share(thread) })
	}
	share(0)
	helpers.Wait()
}

// makeDense moves the first synapse between each pair of neurons into a matrix of bits. The rows
// keep only the further ones.
func (w *wiring) makeDense(p *population, sources int) {
	w.dense = allocate[uint8](sources * p.blockCount * p.denseRowBytes(p.N))
	kept := w.narrow[:0]
	for row := range len(w.index) - 1 {
		synapses, bits := w.narrow[w.index[row]:w.index[row+1]], w.denseRows(p.blocks[row%p.blockCount])
		w.index[row] = uint32(len(kept))
		for _, target := range synapses {
			if !bits.Connect(row/p.blockCount, int(target)) {
				kept = append(kept, target)
			}
		}
	}
	w.index[len(w.index)-1] = uint32(len(kept))
	w.narrow = append(allocate[uint16](len(kept))[:0], kept...)
}

func (w *wiring) denseRows(b *block) kernel.DenseRows {
	p := b.population
	rowBytes := p.denseRowBytes(p.N)
	return kernel.DenseRows{Bits: w.dense[b.index*rowBytes:], Stride: p.blockCount * rowBytes}
}

// fillRows draws the target, the delay and, if they are spread, the weight of every synapse.
func fillRows[T kernel.Offset](e *Engine, p *population, in neurons.Input, index []uint32, purpose string, newConnector func() connector) []T {
	synapses, slots := allocate[T](int(index[len(index)-1])), newAlias(in.Probabilities())
	levels := weightLevels(in.JCV)
	e.buildInParallel(p, func(blocks []*block) {
		c := newConnector()
		for _, b := range blocks {
			delays, weights := e.stream("delays/"+purpose, b.index), e.stream("weights/"+purpose, b.index)
			noise := kernel.NewNoise(&weights)
			var variates kernel.Variates
			variates.Reset(&noise)
			start := func(source int) uint32 { return index[source*p.blockCount+b.index] }
			c.fill(b, e.stream("sources/"+purpose, b.index), start, func(position uint32, target int) {
				synapse := slots.draw(delays.Uint64())*uint32(p.stride) + uint32(target)
				if in.IsWeighted() {
					synapse |= uint32(drawWeightFactor(in.JCV, &variates)*levels+0.5) << kernel.WeightShift
				}
				synapses[position] = T(synapse)
			})
		}
	})
	return synapses
}

// weightLevels returns how many units make up the weight J, such that the largest weight that can
// be drawn still fits in a synapse. At a j-cv of 0.1, a unit is 0.04% of J.
func weightLevels(cv float64) float64 {
	const maxLevel = 1<<(32-kernel.WeightShift) - 1
	return float64(int(maxLevel / (1 + kernel.MaxNormal*cv)))
}

func drawWeightFactor(cv float64, variates *kernel.Variates) float64 {
	for cv > 0 {
		if factor := 1 + cv*variates.Normal(); factor >= 0 {
			return factor
		}
	}
	return 1
}

// allocate returns an array for random access, with the padding that the vector kernels read.
func allocate[T number](n int) []T {
	array := make([]T, n, n+kernel.RowPadding)
	preferHugePages(array)
	return array
}
