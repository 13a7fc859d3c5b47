package snn

import (
	"fmt"
	"math"
	"slices"

	"github.com/sourcegraph/conc/iter"

	"github.com/mesosweep/mesosweep/internal/cache"
	"github.com/mesosweep/mesosweep/solver/internal/kernel"
	"github.com/mesosweep/mesosweep/solver/internal/neurons"
	"github.com/mesosweep/mesosweep/solver/internal/stream"
	"github.com/mesosweep/mesosweep/solver/model"
	"github.com/mesosweep/mesosweep/solver/synapse"
)

// This file shares out an input's generated synapses among the blocks and the bins of delays.

// planner holds the tables that the inputs of a network have in common.
type planner struct {
	*Engine
	spans   *cache.Cache[delaysAndSpan, []delaySpan]
	counts  *cache.Cache[countsKey, counts]
	factors *cache.Cache[float64, *[kernel.WeightLevels]float32] // by j-cv
}

type delaysAndSpan struct {
	synapse.Delays
	span int
}

// delaySpan is the part of a distribution of delays that one bin holds.
type delaySpan struct {
	age   int
	upTo  float64 // the probability of this bin and all earlier ones
	later alias
}

// planGenerated gives every block its generated synapses.
func (e *Engine) planGenerated() {
	const shared = 1 << 14
	p := planner{e, cache.New[delaysAndSpan, []delaySpan](shared), cache.New[countsKey, counts](shared), cache.New[float64, *[kernel.WeightLevels]float32](shared)}
	iter.Iterator[*block]{MaxGoroutines: e.threads}.ForEach(e.blocks, func(b **block) {
		for i := (*b).population.stored; i < (*b).population.wired; i++ {
			(*b).generated = append((*b).generated, p.plan(*b, i))
		}
	})
}

func (p planner) plan(b *block, input int) generated {
	in := &b.population.inputs[input]
	random := p.stream(fmt.Sprintf("generated/%d/%d", b.population.index, input), b.index)
	g := generated{factors: p.factors.Value(in.JCV, func() *[kernel.WeightLevels]float32 { return weightFactors(in.Link) }), shuffles: random.Split()}
	spans := p.spans.Value(delaysAndSpan{in.Delays, in.Span}, func() []delaySpan { return spansOf(in.Delays, in.Span) })
	// What the bins share out is the shuffled numbers, or else the block's part of the synapses.
	upTo := func(neuron int) float64 { return math.Round(in.InDegree * float64(neuron)) }
	whole := upTo(b.First+b.Size) - upTo(b.First)
	if in.Rule == model.Bernoulli {
		whole = float64(shuffledNumbers(in, b.Size))
		g.mask = uint32(whole) - 1
	}
	// A random rounding keeps the mean delay of even a few synapses.
	before, rounding := 0.0, random.Uniform()
	for _, s := range spans {
		share := math.Floor(whole*s.upTo+rounding) - before
		if share == 0 {
			continue
		}
		bin := delayBin{key: random.Uint64(), age: int32(s.age), later: s.later, first: uint32(before)}
		if before += share; in.Rule == model.Bernoulli {
			bin.counts = p.countsOf(countsKey{trials: int(share), p: in.P})
		} else {
			p.deal(&bin, int64(share), uint32(p.populations[in.From].N), &random)
		}
		g.bins = append(g.bins, bin)
	}
	return g
}

// shuffledNumbers returns how many numbers stand for a block's neurons under the Bernoulli rule. The bins get fixed
// parts of them, which evens out a source's delays by the share of the numbers that are synapses. So that share is kept small.
func shuffledNumbers(in *neurons.Input, size int) int {
	const maxShare, minNumbers = 0.25, 1 << 12
	if in.Slots == 1 {
		return powerOfTwo(max(size, 2))
	}
	return powerOfTwo(max(size, minNumbers, int(in.P*float64(size)/maxShare)))
}

func spansOf(delays synapse.Delays, span int) (spans []delaySpan) {
	age, upTo := delays.Lag, 0.0
	for probabilities := range slices.Chunk(delays.Probabilities(), span) {
		var sum float64
		for _, p := range probabilities {
			sum += p
		}
		if upTo += sum; sum > 0 {
			s := delaySpan{age: age, upTo: min(upTo, 1)}
			if span > 1 {
				s.later = newAlias(normalised(probabilities))
			}
			spans = append(spans, s)
		}
		age += span
	}
	spans[len(spans)-1].upTo = 1
	return spans
}

// deal gives a bin exactly so many synapses. Each source draws a Poisson number with a slightly lower mean, and
// the few that are then missing go to as many sources.
func (p planner) deal(bin *delayBin, synapses int64, sources uint32, random *stream.Source) {
	for margin := 1.0; ; margin++ {
		mean := max(float64(synapses)-margin*math.Sqrt(float64(synapses)), 0) / float64(sources)
		bin.counts = p.countsOf(countsKey{level: int(math.Sqrt(mean) / levelSpacing)})
		if missing := synapses - bin.count(sources); missing >= 0 {
			bin.least += uint32(missing / int64(sources))
			bin.many, bin.from = uint32(missing%int64(sources)), uint32(random.IntN(int(sources)))
			return
		}
	}
}

// count returns the number of the bin's synapses, before any are added to make it exact.
func (b *delayBin) count(sources uint32) (sum int64) {
	var some [256]uint32
	var rows [len(some)]kernel.GeneratedRow
	for first := uint32(0); first < sources && len(b.columns) > 1; first += uint32(len(some)) {
		for i := range some {
			some[i] = first + uint32(i)
		}
		for _, row := range b.appendRows(rows[:0], some[:min(sources-first, uint32(len(some)))], sources) {
			sum += int64(row.Count)
		}
	}
	return sum
}
