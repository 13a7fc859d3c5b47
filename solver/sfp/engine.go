package sfp

import (
	"fmt"
	"slices"

	"github.com/mesosweep/mesosweep/internal/param"
	"github.com/mesosweep/mesosweep/solver/eta"
	"github.com/mesosweep/mesosweep/solver/model"
)

// Revision changes whenever the same recipe gives other bytes.
const Revision = 1

// Engine steps replicas of one network. Four of them cost little more than one. It is not safe for
// concurrent use, and starts no goroutine.
type Engine struct {
	layout     *layout
	embeddings []eta.Embedding // by population; nil without noise
	blocks     []*block
	slots      int
	bins       int   // advanced so far
	failure    error // after which the state is of no use
}

// New returns an engine at the start of the warm-up, with one slot for each of the replica numbers.
// tables holds the finite-size noise of each population; nil gives the noise-free limit.
//
// Bad input is a *model.InputError. A population without input noise is model.ErrUnsupported.
func New(r model.Resolved, run model.Run, tables []*eta.Table, replicas []int) (*Engine, error) {
	if len(replicas) == 0 {
		return nil, param.Errorf("the engine needs at least one replica")
	}
	if tables != nil && (len(tables) != len(r.Network.Populations) || slices.Contains(tables, nil)) {
		return nil, param.Errorf("the engine needs one eta table for each of the %d populations, or none", len(r.Network.Populations))
	}
	l, err := newLayout(r, run, tables != nil)
	if err != nil {
		return nil, err
	}
	var rates []float64
	if run.Start == model.Stationary {
		rates = l.stationaryRates()
	}
	e := &Engine{layout: l, slots: len(replicas)}
	for group := range slices.Chunk(slices.Clone(replicas), lanes) {
		e.blocks = append(e.blocks, newBlock(l, group, rates))
	}
	for i, table := range tables {
		if err := e.addNoise(i, table, eta.Reach(r, i)); err != nil {
			return nil, fmt.Errorf("finite-size noise of population %s: %w", l.populations[i].Name, err)
		}
	}
	return e, nil
}

func (e *Engine) addNoise(population int, table *eta.Table, expected eta.Range) error {
	embedding, err := table.At(e.layout.populations[population].fixedPoint)
	if err != nil {
		return err
	}
	e.embeddings = append(e.embeddings, embedding)
	for _, b := range e.blocks {
		if err := b.addNoise(population, table, expected); err != nil {
			return err
		}
	}
	return nil
}

// Advance fills rates[slot][population][bin] with the next bins of ν_N, in Hz. All traces must have
// the same length. If a replica sustains more than 2000 Hz, it returns an error that wraps
// model.ErrRunaway, as does every later call.
func (e *Engine) Advance(rates [][][]float32) error {
	if e.failure != nil {
		return e.failure
	}
	if !e.fits(rates) {
		return param.Errorf("the engine fills %d × %d traces (replicas × populations), all of one length", e.slots, len(e.layout.populations))
	}
	for i, b := range e.blocks {
		if e.failure = b.advance(rates[i*lanes:], e.bins); e.failure != nil {
			return e.failure
		}
	}
	e.bins += len(rates[0][0])
	return nil
}

func (e *Engine) fits(rates [][][]float32) bool {
	uneven := func(trace []float32) bool { return len(trace) != len(rates[0][0]) }
	for _, traces := range rates {
		if len(traces) != len(e.layout.populations) || slices.ContainsFunc(traces, uneven) {
			return false
		}
	}
	return len(rates) == e.slots
}

func (e *Engine) locate(slot int) (b *block, lane int) { return e.blocks[slot/lanes], slot % lanes }
