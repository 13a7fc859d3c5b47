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

// Engine steps replicas of one network. Up to four densities, of any replicas and populations,
// cost little more than one. It is not safe for concurrent use, and starts no goroutine.
type Engine struct {
	layout     *layout
	embeddings [][]eta.Embedding // by population and group; nil without noise
	batches    []*batch
	replicas   []*replica // by slot
	bins       int        // advanced so far
	failure    error      // after which the state is of no use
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
	rates := make([]float64, len(l.populations))
	if run.Start == model.Stationary {
		rates = l.stationaryRates()
	}
	e := &Engine{layout: l}
	for numbers := range slices.Chunk(replicas, lanes) {
		b := newBatch(l, numbers)
		e.batches, e.replicas = append(e.batches, b), append(e.replicas, b.replicas...)
	}
	for _, replica := range e.replicas {
		replica.start(rates)
	}
	for i, table := range tables {
		if err := e.addNoise(r, i, table); err != nil {
			return nil, fmt.Errorf("finite-size noise of population %s: %w", l.populations[i].Name, err)
		}
	}
	return e, nil
}

func (e *Engine) addNoise(r model.Resolved, population int, table *eta.Table) error {
	groups := e.layout.populations[population].groups
	table = table.WithShunt(groups[0].fixed.Shunt) // the groups share their conductances
	embeddings := make([]eta.Embedding, len(groups))
	for j := range groups {
		var err error
		if embeddings[j], err = table.At(groups[j].state()); err != nil {
			return err
		}
	}
	e.embeddings = append(e.embeddings, embeddings)
	tables, expected := []*eta.Table{table}, []eta.Range{eta.Reach(r, population)}
	for a := 1; a < len(e.layout.anchors); a++ {
		leak, _ := groups[0].neuron.Leak()
		tables = append(tables, table.WithShunt(leak*(groups[0].anchors[a].haste-1)))
		expected = append(expected, eta.Reach(e.layout.anchors[a], population))
	}
	for _, replica := range e.replicas {
		if err := replica.addNoise(population, tables, expected); err != nil {
			return err
		}
	}
	return nil
}

// Advance fills rates[slot][population][bin] with the next bins of ν_N, in Hz. All traces must have
// the same length. If a replica sustains more than 2000 Hz, it returns an error that wraps
// model.ErrRunaway, as does every later call. Under the self-consistent closure the error wraps
// model.ErrBeyondMethod instead, and comes as soon as a replica has long been far from every anchor.
func (e *Engine) Advance(rates [][][]float32) error {
	if e.failure != nil {
		return e.failure
	}
	if !e.fits(rates) {
		return param.Errorf("the engine fills %d × %d traces (replicas × populations), all of one length", len(e.replicas), len(e.layout.populations))
	}
	for i, b := range e.batches {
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
	return len(rates) == len(e.replicas)
}
