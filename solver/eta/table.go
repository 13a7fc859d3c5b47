// Package eta embeds the finite-size noise of a population in a small linear filter whose
// coefficients follow the input moments mu and sigma (Vinci, Benzi and Mattia, Eqs. 9 and 11).
//
// A [Table] matches filters to the exact spectrum at the nodes of a lattice that depends on the
// neuron alone. A [Filter] interpolates them and colours white noise, one sample a step. Spectra
// are normalised to a plateau of 1. Potentials are in mV, steps in ms and frequencies in Hz.
package eta

import (
	"cmp"
	"math"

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

	nodes      memo[site, cascade]
	stepped    memo[steppedSite, cascade]
	embeddings memo[[2]float64, Embedding] // by mu and sigma
}

type steppedSite struct {
	site
	step float64
}

// NewTable returns an empty table. A bad neuron or mode is a [*model.InputError].
func NewTable(n model.Neuron, mode Mode) (*Table, error) {
	if err := cmp.Or(n.Validate(), param.Eta.CheckChoice(string(mode))); err != nil {
		return nil, err
	}
	if n.Floor != nil {
		n.Floor = new(*n.Floor)
	}
	return &Table{neuron: n, mode: mode, lattice: newLattice(n)}, nil
}

// firing returns the neuron's statistics, unless it is as good as silent. Rare spikes are a
// Poisson process, whose noise is white.
func (t *Table) firing(mu, sigma float64) (cell *theory.Cell, fires bool) {
	const fewestSpikesPerTau = 1e-8
	cell, err := theory.NewCell(t.neuron, mu, sigma)
	return cell, err == nil && cell.Rate()*t.neuron.Tau/1000 > fewestSpikesPerTau && cell.Rate()+cell.CV() < math.MaxFloat64
}

// uncoloured returns a filter without output, whose poles suit the neuron's time scale.
func (t *Table) uncoloured() cascade { return firstGuess(1000/t.neuron.Tau, 1, 0).truncated(0) }

func (t *Table) match(cell renewal, exact *target) cascade {
	switch t.mode {
	case Paper:
		return matchPaper(cell, exact)
	case White:
		return t.uncoloured()
	}
	return fit(exact)
}

func (t *Table) node(s site) *cascade {
	return t.nodes.get(s, func() cascade {
		cell, fires := t.firing(t.lattice.moments(s))
		if !fires {
			return t.uncoloured()
		}
		return t.match(cell, newTarget(cell))
	})
}

// steppedNode returns a node adjusted to steps of the given seconds.
func (t *Table) steppedNode(s site, step float64) *cascade {
	return t.stepped.get(steppedSite{s, step}, func() cascade { return t.node(s).prewarped(step) })
}
