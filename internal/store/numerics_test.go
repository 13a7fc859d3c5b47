package store_test

import (
	"encoding/json"
	"errors"
	"strings"
	"testing"

	"github.com/mesosweep/mesosweep/internal/export"
	"github.com/mesosweep/mesosweep/internal/param"
	"github.com/mesosweep/mesosweep/internal/store"
	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/solver/closure"
)

func TestOnlyTheMatchedPointsOfTheReleaseDependOnTheClosure(t *testing.T) {
	const ofTheRelease = "sfp1.eta1.snn1.assess1"
	for name, want := range map[string]bool{"match": closure.Revision != 1, "fit": false, "refinement": false} {
		f := openStudies(t, name)
		outdated, err := f.Store.IsOutdated(t.Context(), f.start.Path)
		check(t, err)
		saved, err := f.Store.Save(t.Context(), f.start.WithCurrentKeys())
		check(t, err)
		if refused := !store.CanRun(ofTheRelease, f.latest.Entries[0]); outdated != want || refused != want || (saved.Revision == 2) != want {
			t.Errorf("%s: outdated %v, refused by a worker %v, goes on as revision %d", name, outdated, refused, saved.Revision)
		}
		if store.CanRun("sfp0.snn1.assess1", f.latest.Entries[0]) {
			t.Errorf("%s: a worker takes the task of another engine", name)
		}
	}
}

func TestAStudyWithAnOutdatedRoundGetsANewRevision(t *testing.T) {
	f := openStudies(t, "refinement")
	f.latest.Entries[1].Key = "of other numerics"
	check(t, f.Store.SaveRound(t.Context(), f.latest))
	for range 2 {
		if saved, err := f.Store.Save(t.Context(), f.start); err != nil || saved.Revision != 2 {
			t.Errorf("revision %d, %v", saved.Revision, err)
		}
	}
}

func TestAFitSharesItsNameWithNothing(t *testing.T) {
	f := openStudies(t, "fit")
	otherFit, aSweep, overASweep := f.start, f.start, f.start
	otherFit.Ask(sweep.FitStudy, json.RawMessage(`{}`))
	aSweep.Study = nil
	overASweep.Name = "match"
	for _, c := range []store.Catalog{otherFit, aSweep, overASweep} {
		if _, err := f.Store.Save(t.Context(), c); !errors.As(err, new(*param.Error)) || !strings.Contains(err.Error(), "--name") {
			t.Errorf("%s was not refused: %v", c.Name, err)
		}
		if revisions, err := f.Store.History(t.Context(), c.Name); len(revisions) != 1 {
			t.Errorf("%s has %d revisions (%v)", c.Name, len(revisions), err)
		}
	}
}

func TestAReportIsNotFinalWhilePointsAwaitTheNewAnalysis(t *testing.T) {
	f := openStudies(t, "refinement")
	e := f.latest.Entries[0]
	for _, revision := range []int{sweep.AnalysisRevision - 1, sweep.AnalysisRevision} {
		for _, entry := range f.latest.Entries {
			outcome, err := f.Store.Outcome(t.Context(), entry)
			check(t, err)
			if outcome.Summary.Revision = sweep.AnalysisRevision; entry.Key == e.Key {
				outcome.Summary.Revision = revision
			}
			check(t, f.Store.PutResult(t.Context(), entry, outcome, sweep.Curves{}))
		}
		check(t, export.StoreReport(t.Context(), f.Store, f.latest.Path))
		if final, err := f.Store.HasFinalReport(t.Context(), f.latest.Header); err != nil || final != (revision == sweep.AnalysisRevision) {
			t.Errorf("with a point of the analysis %d, the report is final: %v (%v)", revision, final, err)
		}
	}
}
