package stage

import (
	"context"
	"slices"

	"github.com/mesosweep/mesosweep/internal/predict"
	"github.com/mesosweep/mesosweep/internal/store"
	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/solver/closure"
	"github.com/mesosweep/mesosweep/solver/engine"
	"github.com/mesosweep/mesosweep/solver/eta"
	"github.com/mesosweep/mesosweep/solver/model"
)

// pointProgress is what the listings of the store show of a point, with the prices of its runs.
type pointProgress struct {
	recipe    model.Recipe
	fault     error
	hasResult bool
	runs      []runProgress
	spikes    float64
	reach     []eta.Range // by population, if an engine needs eta
	matches   []pricedMatch
}

// pricedMatch is a match that a point needs.
type pricedMatch struct {
	identity        string
	cost            sweep.Cost
	spare           int64
	isFirst, stored bool // the first is that of the fixed point
}

type runProgress struct {
	runCost
	white    model.Resolved
	replicas []store.Progress
}

func readProgress(ctx context.Context, st *store.Store, predictor *predict.Predictor, e store.Entry, withAnchors bool) (p pointProgress, err error) {
	p.recipe = e.Recipe
	resolved, err := predictor.Start(ctx, e.Recipe)
	if predict.IsFaultOfModel(err) {
		return pointProgress{recipe: e.Recipe, fault: err}, nil
	} else if err != nil {
		return p, err
	}
	for _, run := range st.Runs(e) {
		if !canStart(run.Job, resolved) {
			continue
		}
		cost := priceRun(run, resolved, run.Replicas)
		if cost.engine.CPUPerSecond == 0 { // engines give no price for what they refuse
			if fault := engine.Check(run.Job, resolved); fault != nil {
				return pointProgress{recipe: e.Recipe, fault: fault}, nil
			}
		}
		replicas, err := run.Progress(ctx)
		if err != nil {
			return p, err
		}
		p.runs = append(p.runs, runProgress{cost, resolved, replicas})
		p.spikes += run.Job.RecordedSpikeRate(resolved) * e.Recipe.Duration * float64(run.Replicas)
		if run.Job.Spec().UsesEta {
			p.reach = eta.Reaches(resolved)
		}
	}
	if e.Recipe.Closure == model.SelfConsistent {
		if p.matches, err = priceMatches(ctx, st, predictor, e, resolved, withAnchors); err != nil {
			return p, err
		}
	}
	p.hasResult, err = st.HasResult(ctx, e)
	return p, err
}

func priceMatches(ctx context.Context, st *store.Store, predictor *predict.Predictor, e store.Entry, white model.Resolved, withAnchors bool) (matches []pricedMatch, err error) {
	states := []model.Resolved{white}
	if withAnchors && slices.ContainsFunc(e.Recipe.Engines, func(name string) bool { return !model.EngineNamed(name).Spiking }) {
		anchors, err := predictor.AnchorStates(ctx, e.Recipe, white)
		if err != nil && !predict.IsFaultOfModel(err) {
			return nil, err
		}
		states = append(states, anchors...)
	}
	for i, state := range states {
		m := pricedMatch{identity: closure.Identity(state), isFirst: i == 0}
		m.cost, m.spare = matchCost(state)
		if m.stored, err = st.HasMatch(ctx, e, m.identity); err != nil {
			return nil, err
		}
		matches = append(matches, m)
	}
	return matches, nil
}
