package stage

import (
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/mesosweep/mesosweep/internal/export"
	"github.com/mesosweep/mesosweep/internal/store"
	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/solver/model"
)

// unmatchable has a time constant that is too long for any match, so that its closure fails at once.
func unmatchable(engines ...string) store.Entry {
	return changed(entryOf(0.3, 1), func(r *model.Recipe) {
		r.Engines, r.Closure = engines, model.SelfConsistent
		r.Network.Populations[0].Neuron.AdaptB, r.Network.Populations[0].Neuron.AdaptTau = 0.001, 9000
	})
}

// resultOf runs a point, and checks that it verifies and exports.
func (f fixture) resultOf(e store.Entry) sweep.Summary {
	f.Helper()
	e.Label = "point"
	catalog := store.NewCatalog(sweep.Campaign{Points: []sweep.Point{e.Point}})
	saved, err := f.Store.Save(f.Context(), catalog)
	err = errors.Join(err, f.MatchEta(f.Context(), e, func(float64) {}), f.RunLocally(f.Context(), e, nil, func(float64, string) {}))
	verified, verifyErr := f.Store.Verify(f.Context(), saved)
	outcome, readErr := f.Store.Outcome(f.Context(), e)
	exportErr := export.Export{Catalog: catalog, Store: f.Store, Level: export.All, Threads: 1}.WriteTo(f.Context(), f.TempDir())
	if err := errors.Join(err, verifyErr, readErr, exportErr); err != nil || len(verified.Findings) > 0 {
		f.Fatal(err, verified.Findings)
	}
	if s := outcome.Summary; s.Status != sweep.Done || !slices.Equal(s.FailedEngines, []string{model.SFP}) || !(s.Populations[0].Source(model.SNN).Rate > 0) {
		f.Fatalf("the spiking run does not stand: %+v", s)
	}
	return outcome.Summary
}

func TestTheSpikingRunStandsWhereNoClosureHolds(t *testing.T) {
	s := newFixture(t).resultOf(unmatchable(engines...))
	if p := s.Populations[0]; p.Comparison.Verdict != sweep.BeyondMethod || s.Error != "" || !s.NoFixedPoint || s.Pole != nil || p.Source(model.SFP) != nil {
		t.Errorf("theory or the SFP gives a number: %+v", s)
	}
	if err := newFixture(t).RunLocally(t.Context(), unmatchable(model.SFP), nil, func(float64, string) {}); !errors.Is(err, model.ErrBeyondMethod) {
		t.Errorf("the SFP alone gives %v", err)
	}
}

func TestOneEnginesFailureLeavesTheOthersResult(t *testing.T) {
	// Without a floor, the potential of this population sinks for ever, so that there is no fixed point.
	s := newFixture(t).resultOf(changed(entryOf(0.3, 1), func(r *model.Recipe) {
		r.Network.Populations[0].Input = model.Input{Mu: 19, Sigma: 3}
		r.Network.Projections[0].J = 0.001
		r.Network.Populations = append(r.Network.Populations, model.Population{
			Name: "sinking", N: 10, Neuron: model.Neuron{Kind: model.PIF, Tau: 20, Threshold: 20}, Input: model.Input{Mu: -1, Sigma: 1},
		})
	}))
	if !strings.Contains(s.Error, "SFP") || !errors.Is(model.Fault(s.Error), model.ErrNoFixedPoint) {
		t.Errorf("the error is %q", s.Error)
	}
}
