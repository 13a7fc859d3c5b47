package activities

import (
	"testing"
	"time"

	"go.temporal.io/sdk/log"
	"go.temporal.io/sdk/testsuite"
	"go.temporal.io/sdk/worker"

	"github.com/mesosweep/mesosweep/internal/predict"
	"github.com/mesosweep/mesosweep/internal/stage"
	"github.com/mesosweep/mesosweep/internal/store"
	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/internal/temporal/protocol"
	"github.com/mesosweep/mesosweep/solver/model"
	"github.com/mesosweep/mesosweep/solver/theory"
	"github.com/mesosweep/mesosweep/workflows"
)

// sweepOnce does what a starter and a worker do with a sweep, each with no memory of its own, and
// returns how often theory searched for a fixed point.
func (f *fixture) sweepOnce(seconds float64, couplings ...float64) int64 {
	ctx, before := f.t.Context(), theory.Searches()
	var points []sweep.Point
	for _, kj := range couplings {
		for seed := range uint64(2) {
			net := model.Paper(kj, 200)
			net.Populations[0].Input = model.Input{Mu: 19, Sigma: 3}
			points = append(points, sweep.Point{Recipe: model.Recipe{
				Network: net, Run: model.Run{Bin: 0.5, Seed: seed}, Eta: "white", Closure: model.AutoClosure,
				Engines: []string{model.SFP, model.SNN}, Duration: seconds, Segment: 0.05, Replicas: 2,
			}})
		}
	}
	draft := predict.NewDraft(f.Store)
	must(f.t, predict.New(draft).Prepare(ctx, points))
	catalog := store.NewCatalog(sweep.Campaign{Points: points})
	saved, err := f.Store.Save(ctx, catalog)
	must(f.t, err)
	must(f.t, draft.Commit(ctx))
	_, err = stage.Weights(ctx, f.Store, catalog.Entries)
	must(f.t, err)

	var suite testsuite.WorkflowTestSuite
	suite.SetLogger(log.NewStructuredLogger(f.Logger))
	env := suite.NewTestWorkflowEnvironment().SetTestTimeout(3 * time.Minute).SetWorkerOptions(worker.Options{DeadlockDetectionTimeout: time.Minute})
	workflows.Register(env)
	Register(env, &f.server, &Runner{Runner: stage.NewRunner(f.Store, stage.NewLimiter(8, 1<<30), f.Logger)})
	campaign := protocol.Campaign{Path: saved.Path, Revisions: store.Revisions(), CheckpointEvery: time.Hour}
	env.ExecuteWorkflow(protocol.CampaignWorkflow, protocol.CampaignState{Campaign: campaign, Points: len(points), Window: 4})
	var ended protocol.Progress
	must(f.t, env.GetWorkflowResult(&ended))
	if ended.Done != len(points) {
		f.t.Fatalf("the sweep ended with %+v", ended)
	}
	return theory.Searches() - before
}

func TestASweepSearchesOnceForEachNetwork(t *testing.T) {
	f := newFixture(t)
	if got := f.sweepOnce(0.1, 1, 2, -3); got != 3 {
		t.Errorf("three networks took %d searches", got)
	}
	if got := f.sweepOnce(0.1, 1, 2, -3); got != 0 {
		t.Errorf("the same sweep took %d searches again", got)
	}
	if got := f.sweepOnce(0.2, 1, 2, -3, 4); got != 1 {
		t.Errorf("longer runs and one more network took %d searches", got)
	}
}
