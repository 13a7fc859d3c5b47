// Package eta generates the finite-size noise η of a population (Vinci, Benzi and Mattia). Its exact
// spectrum, their Eq. 9, depends on the input's mean mu and standard deviation sigma. As in their
// Eq. 11, it is produced by passing white noise through a small linear filter.
//
// A [Table] matches filters to the exact spectrum at the nodes of a lattice in mu and sigma. A
// [Filter] interpolates between the nodes as the input moves, and filters one sample in each step.
// Spectra are normalised so that their plateau at high frequency is 1. Potentials are in mV, steps
// in ms and frequencies in Hz.
package eta

import (
	"cmp"

	"github.com/mesosweep/mesosweep/internal/cache"
	"github.com/mesosweep/mesosweep/internal/param"
	"github.com/mesosweep/mesosweep/solver/model"
	"github.com/mesosweep/mesosweep/solver/theory"
)

// Mode says how the filter is matched to the exact spectrum.
type Mode string

const (
	// Fit matches all frequencies, at the lowest order from 2 to 12 that comes within 1%.
	Fit Mode = "fit"
	// Paper is the two-dimensional filter of Eq. 11, exact at 0, half the rate and the rate. Where
	// those conditions have no stable solution (nearly white noise), and below a CV of 0.01, a
	// two-dimensional fit takes its place.
	Paper Mode = "paper"
	// White leaves the noise uncoloured.
	White Mode = "white"
)

// Revision changes whenever the same neuron and mode give another filter.
const Revision = 1

// Table holds the filters of one neuron. It matches a node when that is first needed, and no
// result depends on what it holds. It is safe for concurrent use, and its memory is bounded.
type Table struct {
	neuron  model.Neuron
	mode    Mode
	lattice *lattice

	nodes      *cache.Cache[node, *cascade]
	prewarped  *cache.Cache[nodeAndStep, *cascade]
	embeddings *cache.Cache[[2]float64, Embedding] // by mu and sigma
}

type nodeAndStep struct {
	node
	step float64
}

// NewTable returns an empty table. A bad neuron or mode is a [*model.InputError].
func NewTable(n model.Neuron, mode Mode) (*Table, error) {
	if err := cmp.Or(n.Validate(), param.Eta.CheckChoice(string(mode))); err != nil {
		return nil, err
	}
	if n.Floor != nil {
		n.Floor = new(*n.Floor) // the caller may change its own
	}
	n = model.Group{}.Neuron(n.FromRest()) // adaptation reaches eta only through mu
	return newTable(n, mode), nil
}

// maxCached bounds each cache of a table to a few megabytes, far above what one run visits.
const maxCached = 1 << 14

func newTable(n model.Neuron, mode Mode) *Table {
	return &Table{
		neuron: n, mode: mode, lattice: newLattice(n),
		nodes:      cache.New[node, *cascade](maxCached),
		prewarped:  cache.New[nodeAndStep, *cascade](maxCached),
		embeddings: cache.New[[2]float64, Embedding](maxCached),
	}
}

// WithShunt returns the table of the same neuron under a further constant conductance, which is relative
// to its leak. Unless that is 0, the table is a new and empty one.
func (t *Table) WithShunt(shunt float64) *Table {
	if shunt == 0 {
		return t
	}
	return newTable(model.Group{Shunt: shunt}.Neuron(t.neuron), t.mode)
}

// match returns the filter for a constant input, and the spectrum that it was matched to. A neuron
// that is nearly silent has none: rare spikes are a Poisson process, whose noise is white.
func (t *Table) match(mu, sigma float64) (cascade, *exactSpectrum) {
	const minSpikesPerTau = 1e-8
	// Even a filter without output needs plausible poles, since it is interpolated with its neighbours.
	white := initialPoles(1000/t.neuron.Tau, 1, 0).truncated(0)
	cell, err := theory.NewCell(t.neuron, mu, sigma)
	if err != nil || !finite(cell.Rate()+cell.CV()) || cell.Rate()*t.neuron.Tau/1000 <= minSpikesPerTau {
		return white, nil
	}
	switch exact := sampleSpectrum(cell); t.mode {
	case Paper:
		return matchPaper(exact), exact
	case White:
		return white, exact
	default:
		return fit(exact), exact
	}
}

// filterAt returns the filter of a node, in continuous time.
func (t *Table) filterAt(n node) *cascade {
	return t.nodes.Value(n, func() *cascade {
		filter, _ := t.match(t.lattice.moments(n))
		return &filter
	})
}

// prewarpedAt returns the filter of a node, adjusted to steps of the given seconds.
func (t *Table) prewarpedAt(n node, step float64) *cascade {
	return t.prewarped.Value(nodeAndStep{n, step}, func() *cascade { return new(t.filterAt(n).prewarp(step)) })
}
