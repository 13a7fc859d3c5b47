// Package predict answers the questions of `starter theory` as rows of a table.
package predict

import (
	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/internal/table"
	"github.com/mesosweep/mesosweep/internal/warning"
	"github.com/mesosweep/mesosweep/solver/model"
	"github.com/mesosweep/mesosweep/solver/theory"
)

// Question is something that theory can say about a point.
type Question struct {
	Columns           []string
	RowsPerPopulation int  // about
	WithKJ            bool // whether the coupling is a column even if it is not swept
	Ask               func(sweep.Recipe) (Answer, error)
}

// Answer holds rows under a Question's columns.
type Answer struct {
	Rows     [][]table.Cell
	Warnings []warning.Warning
}

func (a *Answer) add(cells ...table.Cell) { a.Rows = append(a.Rows, cells) }

// inputs returns the total moments at the fixed point. Where they are given, the rest of the network
// cannot matter to a neuron: any sigma is allowed, also one below what the coupling would supply.
func inputs(recipe sweep.Recipe) (states []model.State, err error) {
	if !recipe.IsHeld() {
		resolved, err := theory.Resolve(recipe.Network, recipe.FixedPoint)
		return resolved.FixedPoint, err
	}
	for _, p := range recipe.Network.Populations {
		state := model.State{Mu: p.Input.Mu, Sigma: p.Input.Sigma}
		if p.Input.Rate > 0 {
			if state.Sigma, err = theory.SigmaForRate(p.Neuron, p.Input.Mu, p.Input.Rate); err != nil {
				return nil, err
			}
		}
		states = append(states, state)
	}
	return states, nil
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
