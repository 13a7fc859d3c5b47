package activities

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"go.temporal.io/sdk/activity"
	"go.temporal.io/sdk/converter"
	"go.temporal.io/sdk/log"
	"go.temporal.io/sdk/testsuite"
	"go.temporal.io/sdk/worker"

	"github.com/mesosweep/mesosweep/internal/stage"
	"github.com/mesosweep/mesosweep/internal/store"
	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/internal/temporal/protocol"
	"github.com/mesosweep/mesosweep/solver/closure"
	"github.com/mesosweep/mesosweep/solver/model"
	"github.com/mesosweep/mesosweep/workflows"
)

// unlike has nine populations that each need an ensemble of their own, at rates at which a round is short. A step
// takes the first so far that it needs another anchor.
func unlike() model.Recipe {
	var net model.Network
	for i := range 9 {
		net.Populations = append(net.Populations, model.Population{
			Name: fmt.Sprint("P", i), N: 500, Neuron: model.Neuron{Kind: model.LIF, Tau: 10, Threshold: 20 + float64(i)/10}, Input: model.Input{Mu: 34, Sigma: 4},
		})
	}
	net.Populations[0].Input.Stimuli = []model.Stimulus{{Shape: model.Step, Target: model.TargetMu, Amplitude: 10, Onset: 50}}
	return model.Recipe{
		Network: net, Run: model.Run{Bin: 0.5}, Eta: "white", Closure: model.SelfConsistent, Engines: []string{model.SFP}, Duration: 0.1, Segment: 0.05, Replicas: 1,
	}
}

func TestACampaignSharesOutTheMatchesOfALargeNetwork(t *testing.T) {
	t.Parallel()
	f, ctx := newFixture(t), t.Context()
	catalog := store.NewCatalog(sweep.Campaign{Points: []sweep.Point{{Recipe: unlike()}}})
	saved, err := f.Store.Save(ctx, catalog)
	must(t, err)
	runner := stage.NewRunner(f.Store, stage.NewLimiter(32, 8<<30), f.Logger)
	runner.Predictor().Find = func(context.Context, model.Resolved, closure.Options) (closure.Match, error) {
		return closure.Match{}, errors.New("a task has had to make a match itself")
	}

	var suite testsuite.WorkflowTestSuite
	suite.SetLogger(log.NewStructuredLogger(f.Logger))
	env := suite.NewTestWorkflowEnvironment().SetTestTimeout(3 * time.Minute).SetWorkerOptions(worker.Options{DeadlockDetectionTimeout: time.Minute})
	workflows.Register(env)
	Register(env, &f.server, &Runner{Runner: runner})
	var parts, lost atomic.Int64
	env.SetOnActivityStartedListener(func(info *activity.Info, _ context.Context, _ converter.EncodedValues) {
		if info.ActivityType.Name == protocol.MatchPart {
			parts.Add(1)
		}
	})
	f.onRead("/rounds-", func() error {
		if lost.Add(1) == 50 {
			return errors.New("the store is away for a moment")
		}
		return nil
	})
	campaign := protocol.Campaign{Path: saved.Path, Revisions: store.Revisions(), CheckpointEvery: time.Hour}
	env.ExecuteWorkflow(protocol.CampaignWorkflow, protocol.CampaignState{Campaign: campaign, Points: 1, Window: 1, SkipReport: true})
	var ended protocol.Progress
	must(t, env.GetWorkflowResult(&ended))
	const leastParts = 2 * 11 * 4 // two matches of eleven rounds, which are too brief for more than four parts
	if outcome, _ := f.Store.Outcome(ctx, catalog.Entries[0]); ended.Done != 1 || parts.Load() < leastParts || lost.Load() < 50 {
		t.Fatalf("the campaign ended with %+v after %d parts: %s", ended, parts.Load(), outcome.Summary.Error)
	}

	at, err := runner.Predictor().WorkingPoint(ctx, unlike())
	must(t, err)
	want, err := closure.Find(ctx, at.White, closure.Options{})
	if must(t, err); fmt.Sprint(*at.Match) != fmt.Sprint(want) {
		t.Error("the match is not that of one process")
	}
	objects, err := f.store.List(ctx, "eta/")
	must(t, err)
	matches := 0
	for _, object := range objects {
		if matches += strings.Count(object.Key, "/match-"); strings.Contains(object.Key, "/rounds-") {
			t.Errorf("%s is left", object.Key)
		}
	}
	if matches != 2 {
		t.Errorf("%d matches are stored", matches)
	}
}
