// Package eta embeds the finite-size noise of a population in a small linear filter.
package eta

import (
	"fmt"

	"github.com/mesosweep/mesosweep/solver/model"
)

// Mode says how the filter is matched to the exact spectrum.
type Mode string

// The modes.
const (
	Fit   Mode = "fit"
	Paper Mode = "paper"
	White Mode = "white"
)

// Revision changes whenever the same recipe gives other bytes.
const Revision = 1

// Table holds the filters of one neuron.
type Table struct{}

// NewTable returns an empty table.
func NewTable(n model.Neuron, mode Mode) (*Table, error) {
	if mode != White {
		return nil, fmt.Errorf("eta mode %q: %w", mode, model.ErrUnsupported)
	}
	return &Table{}, n.Validate()
}

// Range is a rectangle of input moments, in mV.
type Range struct{ MuLow, MuHigh, SigmaLow, SigmaHigh float64 }

// Reach returns what a run may be expected to visit.
func Reach(r model.Resolved, population int) Range {
	s := r.FixedPoint[population]
	return Range{s.Mu, s.Mu, s.Sigma, s.Sigma}
}

// Tile is a block of lattice nodes.
type Tile struct{ Mu, Sigma int }

func (t Tile) String() string { return fmt.Sprintf("mu%d_sigma%d", t.Mu, t.Sigma) }

// Tiles lists the tiles that cover r.
func (t *Table) Tiles(r Range) []Tile { return nil }

// Export encodes a tile.
func (t *Table) Export(tile Tile) ([]byte, error) { return nil, nil }

// Import decodes a tile.
func (t *Table) Import(tile Tile, data []byte) error { return nil }

// Filter colours white noise.
type Filter struct{}

// NewFilter returns a filter for steps of the given ms.
func (t *Table) NewFilter(anchor model.State, reach Range, step float64) (*Filter, error) {
	return &Filter{}, nil
}

// Next filters one sample.
func (f *Filter) Next(mu, sigma, white float64) float64 { return white }

// OffTable counts the look-ups outside the reach.
func (f *Filter) OffTable() int64 { return 0 }

// AppendState appends the state to b.
func (f *Filter) AppendState(b []byte) []byte { return b }

// RestoreState reads a state from the start of b.
func (f *Filter) RestoreState(b []byte) (rest []byte, err error) { return b, nil }

// Embedding is the filter at one state.
type Embedding struct{}

// At returns what a filter uses at the fixed point.
func (t *Table) At(anchor model.State) (Embedding, error) { return Embedding{}, nil }

// Order returns the dimension.
func (e Embedding) Order() int { return 0 }

// Spectrum returns the normalised spectrum.
func (e Embedding) Spectrum(freq float64) float64 { return 1 }

// MaxError returns the largest relative error.
func (e Embedding) MaxError() float64 { return 0 }
