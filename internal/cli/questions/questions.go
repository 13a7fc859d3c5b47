// Package questions answers the questions of `starter theory` as rows of a table.
package questions

import (
	"context"
	"errors"
	"slices"

	"github.com/mesosweep/mesosweep/internal/predict"
	"github.com/mesosweep/mesosweep/internal/table"
	"github.com/mesosweep/mesosweep/internal/warning"
	"github.com/mesosweep/mesosweep/solver/model"
	"github.com/mesosweep/mesosweep/solver/synapse"
	"github.com/mesosweep/mesosweep/solver/theory"
)

// Question is something that theory can say about a point.
type Question struct {
	Columns           []string
	RowsPerPopulation int  // about
	WithKJ            bool // whether the coupling is a column even if it is not swept
	Ask               func(context.Context, *predict.Predictor, model.Recipe) (Answer, error)

	ofNeurons bool // it is about single neurons, and not about their network
}

// Answer holds rows under a Question's columns.
type Answer struct {
	Rows     [][]table.Cell
	Closures []model.Closure // the one behind each row
	Warnings []warning.Warning

	corrected bool // the rows that are being added rest on the self-consistent closure
}

func (a *Answer) add(cells ...table.Cell) {
	closure := model.White
	if a.corrected {
		closure = model.SelfConsistent
	}
	a.Rows, a.Closures = append(a.Rows, cells), append(a.Closures, closure)
}

// hasWhiteInput reports whether total moments of unfiltered noise say all that a neuron receives.
func hasWhiteInput(recipe model.Recipe) bool {
	isFiltered := func(p model.Projection) bool { return !synapse.Of(p).IsPulse() }
	hasGroups := func(p model.Population) bool {
		return p.Neuron.Adapts() || !synapse.External(p.Input).IsPulse() || p.Input.MuSD > 0
	}
	return recipe.IsHeld() && !slices.ContainsFunc(recipe.Network.Projections, isFiltered) && !slices.ContainsFunc(recipe.Network.Populations, hasGroups)
}

// OfWhiteNoise reports whether the question is about single neurons, and the recipe gives them white noise.
// A coupling that the user did not ask for is then no reason for another closure.
func (q Question) OfWhiteNoise(recipe model.Recipe) bool {
	return q.ofNeurons && hasWhiteInput(recipe) && recipe.Network.Populations[0].Input.PoissonRate == 0
}

// neuronsAt returns a fixed point that tells the state of each neuron. Where total moments of white
// noise are given, the rest of the network cannot matter to it: any sigma is allowed, also one below what
// the coupling would supply.
func neuronsAt(ctx context.Context, predictor *predict.Predictor, recipe model.Recipe) (r model.Resolved, err error) {
	net := recipe.Network
	chosen, _ := predictor.Closure(ctx, recipe) // white, if the sigma is below what the coupling supplies
	if chosen != "" || !hasWhiteInput(recipe) {
		return predictor.Resolve(ctx, recipe)
	}
	r.Network.Populations = net.FromRest().Populations
	for _, p := range r.Network.Populations {
		state := model.State{Mu: p.Input.Mu, Sigma: p.Input.Sigma}
		if p.Input.Rate > 0 {
			if state.Sigma, err = theory.SigmaForRate(p.Neuron, p.Input.Mu, p.Input.Rate); err != nil {
				return r, err
			}
		}
		cell, err := theory.NewCell(p.Neuron, state.Mu, state.Sigma)
		if err != nil {
			return r, err
		}
		if state.Rate = cell.Rate(); state.Rate == 0 {
			// A silent neuron has a rate; one whose potential sinks for ever has no fixed point.
			if _, err := predictor.Resolve(ctx, recipe); errors.Is(err, model.ErrNoFixedPoint) {
				return r, err
			}
		}
		r.FixedPoint = append(r.FixedPoint, state)
	}
	return r, nil
}

// group is a part of a population, with its neuron under white noise.
type group struct {
	model.Group
	cell   *theory.Cell
	weight float64 // its share of the spikes or, if there are none, of the neurons
}

func groupsOf(r model.Resolved, population int) (groups []group, err error) {
	for _, g := range r.GroupsOf(population) {
		cell, err := theory.NewCell(g.Neuron(r.Network.Populations[population].Neuron), g.Mu, g.Sigma)
		if err != nil {
			return nil, err
		}
		weight := g.Share
		if rate := r.FixedPoint[population].Rate; rate > 0 {
			weight *= g.Rate / rate
		}
		groups = append(groups, group{g, cell, weight})
	}
	return groups, nil
}

func numbers(values ...float64) (cells []table.Cell) {
	for _, value := range values {
		cells = append(cells, table.Number(value))
	}
	return cells
}
