package workflows

import (
	"context"
	"fmt"
	"log/slog"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"go.temporal.io/sdk/activity"
	"go.temporal.io/sdk/log"
	"go.temporal.io/sdk/temporal"
	"go.temporal.io/sdk/testsuite"
	"go.temporal.io/sdk/worker"
	"go.temporal.io/sdk/workflow"

	"github.com/mesosweep/mesosweep/internal/temporal/protocol"
	"github.com/mesosweep/mesosweep/solver/model"
)

var (
	quiet       = log.NewStructuredLogger(slog.New(slog.DiscardHandler))
	lab         = protocol.Campaign{Queues: "lab"}
	bothEngines = []protocol.EngineWork{{Engine: model.SFP, Replicas: 1, Batch: 1}, {Engine: model.SNN, Replicas: 1, Batch: 1}}
)

func newEnvironment() *testsuite.TestWorkflowEnvironment {
	const patience = 3 * time.Minute
	var suite testsuite.WorkflowTestSuite
	suite.SetLogger(quiet)
	return suite.NewTestWorkflowEnvironment().SetTestTimeout(patience).SetWorkerOptions(worker.Options{DeadlockDetectionTimeout: patience})
}

func offer[F any](env *testsuite.TestWorkflowEnvironment, name string, do F) {
	env.RegisterActivityWithOptions(do, activity.RegisterOptions{Name: name})
}

func expect[T any](t *testing.T, what string, got T, want string) {
	t.Helper()
	if text := fmt.Sprint(got); text != want {
		t.Errorf("%s: got %s, want %s", what, text, want)
	}
}

// answer says how an activity ends on its nth call.
type answer func(name string, n int) ([]protocol.Failure, error)

// trial is what a point workflow did.
type trial struct {
	sync.Mutex
	calls    []string // the activity, its queue, its points and any replicas
	recorded []protocol.Failure
	finished protocol.Finished
}

func (r *trial) count(name string) (n int) {
	r.Lock()
	defer r.Unlock()
	for _, call := range r.calls {
		if strings.HasPrefix(call, name) {
			n++
		}
	}
	return n
}

func tryPoint(t *testing.T, work protocol.Work, respond answer) *trial {
	t.Helper()
	env, r := newEnvironment(), new(trial)
	Register(env)
	call := func(ctx context.Context, point protocol.Point, replicas string) ([]protocol.Failure, error) {
		info := activity.GetInfo(ctx)
		r.Lock()
		r.calls = append(r.calls, fmt.Sprint(info.ActivityType.Name, " ", info.TaskQueue, point.Indexes(), replicas))
		r.Unlock()
		return respond(info.ActivityType.Name, r.count(info.ActivityType.Name))
	}
	for _, name := range []string{protocol.MatchEta, protocol.Aggregate} {
		offer(env, name, func(ctx context.Context, point protocol.Point) ([]protocol.Failure, error) {
			return call(ctx, point, "")
		})
	}
	for _, name := range []string{protocol.IntegrateSFP, protocol.ValidateSNN} {
		offer(env, name, func(ctx context.Context, ask protocol.Replicas) ([]protocol.Failure, error) {
			return call(ctx, ask.Point, fmt.Sprintf("%d-%d", ask.From, ask.To))
		})
	}
	offer(env, protocol.RecordFailure, func(_ context.Context, failures protocol.Failures) error {
		r.recorded = append(r.recorded, failures.Points...)
		return nil
	})
	env.ExecuteWorkflow(func(ctx workflow.Context) error {
		in := protocol.PointWork{Campaign: lab, Work: work, Parent: workflow.GetInfo(ctx).WorkflowExecution.ID}
		err := workflow.ExecuteChildWorkflow(ctx, protocol.PointWorkflow, in).Get(ctx, nil)
		if err == nil {
			workflow.GetSignalChannel(ctx, protocol.FinishedSignal).Receive(ctx, &r.finished)
		}
		return err
	})
	if err := env.GetWorkflowError(); err != nil {
		t.Fatal(err)
	}
	return r
}

// failing makes the first calls of one activity fail.
func failing(activity string, calls int, kind string) answer {
	return func(name string, n int) ([]protocol.Failure, error) {
		if name != activity || n > calls {
			return nil, nil
		}
		final := kind == protocol.BadPoint || kind == protocol.LostData
		return nil, temporal.NewApplicationErrorWithOptions("the cause", kind, temporal.ApplicationErrorOptions{NonRetryable: final})
	}
}

func succeeding(string, int) ([]protocol.Failure, error) { return nil, nil }

func TestEachStageRunsOnItsQueue(t *testing.T) {
	r := tryPoint(t, protocol.Work{Index: 7, Runs: []protocol.EngineWork{
		{Engine: model.SFP, Replicas: 3, Batch: 3}, {Engine: model.SNN, Replicas: 3, Batch: 2}, {Engine: model.FP, Replicas: 1, Batch: 1, Stored: true},
	}}, succeeding)
	expect(t, "the last call", r.calls[len(r.calls)-1], "aggregate-point lab-brief[7]")
	expect(t, "calls", slices.Sorted(slices.Values(r.calls)),
		"[aggregate-point lab-brief[7] integrate-sfp lab-light[7]0-3 match-eta lab-brief[7] validate-snn lab-heavy[7]0-2 validate-snn lab-heavy[7]2-3]")
	expect(t, "the signal", []int{r.finished.Index, r.finished.Failed}, "[7 0]")
}

func TestABadPointFailsOnce(t *testing.T) {
	r := tryPoint(t, protocol.Work{Index: 7, Runs: bothEngines}, failing(protocol.IntegrateSFP, 100, protocol.BadPoint))
	expect(t, "attempts and comparisons", []int{r.count(protocol.IntegrateSFP), r.count(protocol.Aggregate)}, "[1 0]")
	expect(t, "recorded", r.recorded, "[{7 the cause false}]")
	expect(t, "the signal", []int{r.finished.Index, r.finished.Failed}, "[7 1]")
}

func TestABadPointFailsAloneInItsGroup(t *testing.T) {
	bad := map[string][]protocol.Failure{
		protocol.IntegrateSFP: {{Index: 1, Cause: "sfp"}},
		protocol.ValidateSNN:  {{Index: 1, Cause: "snn"}, {Index: 3, Cause: "snn"}},
		protocol.Aggregate:    {{Index: 4, Cause: "analysis"}},
	}
	r := tryPoint(t, protocol.Work{Index: 1, More: []int{2, 3, 4}, Runs: bothEngines}, func(name string, _ int) ([]protocol.Failure, error) { return bad[name], nil })
	expect(t, "the last call", r.calls[len(r.calls)-1], "aggregate-point lab-brief[2 4]")
	expect(t, "recorded", r.recorded, "[{1 sfp false} {3 snn false} {4 analysis false}]")
	expect(t, "the signal", []int{r.finished.Index, r.finished.Failed}, "[1 3]")
}

func TestPassingFaultsAreRetried(t *testing.T) {
	for _, kind := range []string{protocol.StoreFault, protocol.WrongWorker, protocol.HandedBack} {
		r := tryPoint(t, protocol.Work{Runs: bothEngines}, failing(protocol.ValidateSNN, 5, kind))
		expect(t, kind+": attempts and failures", []int{r.count(protocol.ValidateSNN), r.finished.Failed}, "[6 0]")
	}
}

func TestLostDataIsMadeAgain(t *testing.T) {
	stored := protocol.Work{Runs: []protocol.EngineWork{{Engine: model.SNN, Replicas: 1, Batch: 1, Stored: true}}}
	r := tryPoint(t, stored, failing(protocol.Aggregate, 1, protocol.LostData))
	expect(t, "calls", r.calls, "[aggregate-point lab-brief[0] validate-snn lab-heavy[0]0-1 aggregate-point lab-brief[0]]")
	expect(t, "the signal", []int{r.finished.Index, r.finished.Failed}, "[0 0]")

	r = tryPoint(t, stored, failing(protocol.Aggregate, 100, protocol.LostData))
	expect(t, "repairs in a store that keeps nothing", r.count(protocol.ValidateSNN), fmt.Sprint(maxRepairs))
	expect(t, "recorded", r.recorded, "[{0 the cause false}]")
}
