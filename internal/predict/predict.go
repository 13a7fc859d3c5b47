// Package predict answers the questions of `starter theory` as rows of a table.
package predict

import (
	"slices"

	"github.com/mesosweep/mesosweep/internal/plan"
	"github.com/mesosweep/mesosweep/internal/table"
	"github.com/mesosweep/mesosweep/solver/model"
	"github.com/mesosweep/mesosweep/solver/theory"
)

// Question is something that theory can say about a point.
type Question struct {
	Columns           []string
	RowsPerPopulation int  // about
	WithKJ            bool // whether the coupling is a column even if it is not swept
	Ask               func(plan.Recipe) (Answer, error)
}

// Answer holds rows under a Question's columns.
type Answer struct {
	Rows     [][]table.Cell
	Warnings []string
}

func (a *Answer) add(cells ...table.Cell) { a.Rows = append(a.Rows, cells) }

// uncoupled drops what cannot matter to a neuron whose total input is given, so that any sigma is
// allowed, also one below what the coupling would supply.
func uncoupled(recipe plan.Recipe) plan.Recipe {
	if recipe.IsHeld() {
		recipe.Network = model.Network{Populations: slices.Clone(recipe.Network.Populations)}
		for i := range recipe.Network.Populations {
			recipe.Network.Populations[i].Input.PoissonRate = 0
		}
	}
	return recipe
}

// cells returns the network at its fixed point, and a neuron of each population there.
func cells(recipe plan.Recipe) (model.Resolved, []*theory.Cell, error) {
	resolved, err := theory.Resolve(recipe.Network, recipe.FixedPoint)
	if err != nil {
		return resolved, nil, err
	}
	all, err := cellsAt(recipe.Network, resolved.FixedPoint)
	return resolved, all, err
}

func cellsAt(network model.Network, states []model.State) (all []*theory.Cell, err error) {
	all = make([]*theory.Cell, len(states))
	for i, state := range states {
		if all[i], err = theory.NewCell(network.Populations[i].Neuron, state.Mu, state.Sigma); err != nil {
			return nil, err
		}
	}
	return all, nil
}
