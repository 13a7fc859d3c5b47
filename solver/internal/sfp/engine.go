package sfp

import (
	"fmt"
	"slices"

	"github.com/mesosweep/mesosweep/internal/param"
	"github.com/mesosweep/mesosweep/solver/eta"
	"github.com/mesosweep/mesosweep/solver/model"
)

// Revision changes whenever stored runs can no longer be used and continued. It is part of their keys.
const Revision = 1

// bundledRevision is noted in the snapshot and the record of a large network's run, but not in its key. It joins
// links into bundles. The statistics are the same, so stored runs stay in use, and go on by the method that began them.
const bundledRevision = 2

func (l *layout) revision() int {
	if l.large {
		return bundledRevision
	}
	return Revision
}

// Engine steps replicas of one network. Up to four densities, of any replicas and populations,
// cost little more than one. It is not safe for concurrent use, and no goroutine of its outlasts a call.
type Engine struct {
	resolved   model.Resolved
	tables     []*eta.Table
	numbers    []int             // of the replicas, by slot
	layout     *layout           // of a new run
	embeddings [][]eta.Embedding // by population and group; nil without noise
	batches    []*batch
	replicas   []*replica // by slot
	threads    int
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
	l, err := newLayout(r, run, tables != nil, true)
	if err != nil {
		return nil, err
	}
	l.addTaps()
	e := &Engine{resolved: r, tables: tables, numbers: slices.Clone(replicas), layout: l, threads: 1}
	if err := e.build(slices.Repeat([]*layout{l}, len(replicas))); err != nil {
		return nil, err
	}
	return e, nil
}

// SetThreads sets how many threads later calls may use. A small network uses one.
func (e *Engine) SetThreads(n int) { e.threads = max(n, 1) }

// build starts each slot's replica in the given layout.
func (e *Engine) build(layouts []*layout) error {
	rates := make([]float64, len(e.layout.populations))
	if e.layout.run.Start == model.Stationary {
		rates = e.layout.stationaryRates()
	}
	e.replicas, e.batches, e.embeddings = nil, nil, nil
	for slot, l := range layouts {
		e.replicas = append(e.replicas, newReplica(l, slot, e.numbers[slot]))
	}
	for _, large := range []bool{false, true} {
		alike := slices.DeleteFunc(slices.Clone(e.replicas), func(r *replica) bool { return r.large != large })
		for replicas := range slices.Chunk(alike, lanes) {
			e.batches = append(e.batches, newBatch(replicas[0].layout, replicas))
		}
	}
	for _, replica := range e.replicas {
		replica.start(rates)
	}
	if e.tables == nil {
		return nil
	}
	reaches := [][]eta.Range{eta.Reaches(e.resolved)}
	for a := 1; a < len(e.layout.anchors); a++ {
		reaches = append(reaches, eta.Reaches(e.layout.anchors[a]))
	}
	for i, table := range e.tables {
		if err := e.addNoise(i, table, reaches); err != nil {
			return fmt.Errorf("finite-size noise of population %s: %w", e.layout.populations[i].Name, err)
		}
	}
	return nil
}

// addNoise takes the ranges of all populations at each anchor.
func (e *Engine) addNoise(population int, table *eta.Table, reaches [][]eta.Range) error {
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
	tables, expected := []*eta.Table{table}, []eta.Range{reaches[0][population]}
	for a := 1; a < len(e.layout.anchors); a++ {
		leak, _ := groups[0].neuron.Leak()
		tables = append(tables, table.WithShunt(leak*(groups[0].anchors[a].haste-1)))
		expected = append(expected, reaches[a][population])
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
	for _, b := range e.batches {
		if e.failure = b.advance(rates, e.bins, e.threads); e.failure != nil {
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
