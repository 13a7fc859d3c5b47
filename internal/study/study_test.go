package study

import (
	"context"
	"encoding/json"
	"fmt"
	"log/slog"
	"testing"

	"github.com/mesosweep/mesosweep/internal/stage"
	"github.com/mesosweep/mesosweep/internal/store"
	"github.com/mesosweep/mesosweep/internal/store/blob"
	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/solver/model"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func TestEachRoundIsProposedOnceAndStaysWithinItsCampaign(t *testing.T) {
	ctx := t.Context()
	folder, err := blob.Open(ctx, blob.Config{URL: t.TempDir()})
	must(t, err)
	st, err := store.Open(ctx, folder)
	must(t, err)
	point := sweep.Point{Recipe: model.Recipe{Network: model.Paper(1, 50), Run: model.Run{Bin: 0.5}, Engines: []string{model.SNN}, Duration: 1, Replicas: 1}}
	catalog := store.NewCatalog(sweep.Campaign{Name: "asked", Points: []sweep.Point{point}})
	catalog.Ask("doubling", json.RawMessage(`"why"`))
	revision, err := st.Save(ctx, catalog)
	must(t, err)

	var seen []string
	proposers := map[string]Proposer{"doubling": func(_ context.Context, in Input) (Proposal, error) {
		seen = append(seen, fmt.Sprintf("%s %d %s", in.Question, len(in.Rounds), in.State))
		proposal := Proposal{State: fmt.Append(nil, len(seen)), Final: len(in.Rounds) == 2}
		if len(in.Rounds) != 1 { // the second round only saves its state
			point.Recipe.Duration *= 2
			proposal.Points = []sweep.Point{point}
		}
		return proposal, nil
	}}
	runner := stage.NewRunner(st, stage.NewLimiter(1, 1<<30), slog.New(slog.DiscardHandler))
	var last store.Catalog
	for _, step := range []struct{ round, latest int }{{1, 1}, {2, 1}, {1, 1}, {2, 1}, {3, 3}, {3, 3}} {
		last, err = Round(ctx, runner, proposers, revision.Path, step.round)
		must(t, err)
		latest, err := st.Latest(ctx, revision)
		if err != nil || latest.Study.Round != step.latest || latest.IsComplete() != (step.latest == 3) {
			t.Errorf("after round %d the latest is %+v: %v", step.round, latest.Study, err)
		}
	}
	if want := `["why" 0  "why" 1 1 "why" 2 2]`; fmt.Sprint(seen) != want {
		t.Errorf("the proposer saw %v, want %s", seen, want)
	}

	if all, _, err := st.Campaigns(ctx); err != nil || len(all) != 1 || all[0].Path != revision.Path {
		t.Errorf("the store lists %v: %v", all, err)
	}
	must(t, st.PutFailure(ctx, last.Entries[0], "for the test"))
	_, err = st.Remove(ctx, "asked")
	must(t, err)
	if left, err := folder.List(ctx, "points/"); err != nil || len(left) > 0 {
		t.Errorf("a round's results outlived their campaign: %v, %v", left, err)
	}
}
