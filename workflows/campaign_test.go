package workflows

import (
	"context"
	"errors"
	"testing"
	"time"

	"go.temporal.io/sdk/converter"
	"go.temporal.io/sdk/temporal"
	"go.temporal.io/sdk/testsuite"
	"go.temporal.io/sdk/workflow"

	"github.com/mesosweep/mesosweep/internal/temporal/protocol"
)

// fakeCampaign is a campaign whose points only take time.
type fakeCampaign struct {
	*testsuite.TestWorkflowEnvironment
	work   func(index int) (work protocol.Work, left bool)
	lasts  func(index int) time.Duration
	failed map[int]int
	large  map[int]bool // points that fit no worker
	silent map[int]bool // points that end without a signal, once, as a terminated one does

	starts                               map[int]int
	inFlight, widest, cancelled, reports int
}

func newFakeCampaign() *fakeCampaign {
	const pageSize = 8
	r := &fakeCampaign{
		TestWorkflowEnvironment: newEnvironment(), starts: map[int]int{},
		work:  func(index int) (protocol.Work, bool) { return protocol.Work{Index: index}, true },
		lasts: func(index int) time.Duration { return time.Duration(1+index%3) * time.Minute },
	}
	r.SetOnChildWorkflowCompletedListener(func(_ *workflow.Info, _ converter.EncodedValue, err error) {
		if temporal.IsCanceledError(err) {
			r.cancelled++
		}
	})
	r.RegisterWorkflowWithOptions(runCampaign, workflow.RegisterOptions{Name: protocol.CampaignWorkflow})
	r.RegisterWorkflowWithOptions(r.point, workflow.RegisterOptions{Name: protocol.PointWorkflow})
	offer(r.TestWorkflowEnvironment, protocol.PlanPoints, func(_ context.Context, page protocol.Page) (protocol.Plan, error) {
		plan := protocol.Plan{Next: min(page.From+pageSize, page.Points)}
		for index := page.From; index < plan.Next; index++ {
			if work, left := r.work(index); left {
				plan.Work = append(plan.Work, work)
			}
		}
		return plan, nil
	})
	offer(r.TestWorkflowEnvironment, protocol.WriteReport, func(context.Context, protocol.Campaign) error {
		r.reports++
		return nil
	})
	return r
}

func (r *fakeCampaign) point(ctx workflow.Context, in protocol.PointWork) error {
	index := in.Work.Index
	r.starts[index]++
	r.inFlight++
	r.widest = max(r.widest, r.inFlight)
	err := workflow.Sleep(ctx, r.lasts(index))
	if r.inFlight--; err != nil {
		return err
	}
	if r.silent[index] && r.starts[index] == 1 {
		return nil
	}
	finished := protocol.Finished{Index: index, Failed: r.failed[index]}
	if r.large[index] && in.Campaign.DeferLarge {
		finished.Deferred = []protocol.Failure{{Index: index, Deferred: true}}
	}
	return workflow.SignalExternalWorkflow(ctx, in.Parent, "", protocol.FinishedSignal, finished).Get(ctx, nil)
}

func (r *fakeCampaign) finish(t *testing.T, state protocol.CampaignState) (pointsDoneFailed []int) {
	t.Helper()
	var progress protocol.Progress
	r.ExecuteWorkflow(protocol.CampaignWorkflow, state)
	if err := r.GetWorkflowResult(&progress); err != nil {
		t.Fatal(err)
	}
	expect(t, "reports", r.reports, "1")
	return []int{progress.Points, progress.Done, progress.Failed}
}

func TestTheWindowIsFilledAndNeverExceeded(t *testing.T) {
	r := newFakeCampaign()
	r.failed = map[int]int{4: 1}
	expect(t, "the result", r.finish(t, protocol.CampaignState{Campaign: lab, Points: 20, Window: 5}), "[20 19 1]")
	expect(t, "the most in flight", r.widest, "5")
	for index := range 20 {
		expect(t, "starts of a point", r.starts[index], "1")
	}
}

func TestStoredPointsAndGroupsAreCounted(t *testing.T) {
	r := newFakeCampaign()
	r.work = func(index int) (protocol.Work, bool) {
		return protocol.Work{Index: index, More: []int{9, 10, 11}}, index == 8
	}
	r.failed = map[int]int{8: 2}
	r.RegisterDelayedCallback(func() {
		var progress protocol.Progress
		answer, err := r.QueryWorkflow(protocol.ProgressQuery)
		if err != nil || answer.Get(&progress) != nil {
			t.Fatal("no answer to the query:", err)
		}
		expect(t, "done and active", []int{progress.Done, len(progress.Active)}, "[16 1]")
	}, time.Minute)
	expect(t, "the result", r.finish(t, protocol.CampaignState{Campaign: lab, Points: 20, Window: 5}), "[20 18 2]")
	expect(t, "starts", r.starts, "map[8:1]")
}

func TestContinuingAsNewCarriesTheActivePoints(t *testing.T) {
	first := newFakeCampaign()
	first.lasts = func(index int) time.Duration { return []time.Duration{time.Minute, time.Hour}[min(index, 1)] }
	first.RegisterDelayedCallback(func() { first.SetCurrentHistoryLength(maxHistoryLength + 1) }, time.Second)
	first.ExecuteWorkflow(protocol.CampaignWorkflow, protocol.CampaignState{Campaign: lab, Points: 12, Window: 3})
	state := first.continued(t)
	expect(t, "done, active, waiting and planned", []int{state.Done, len(state.Active), len(state.Waiting), state.Cursor}, "[1 2 5 8]")
	expect(t, "points cancelled", first.cancelled, "0")

	second := newFakeCampaign()
	second.RegisterDelayedCallback(func() {
		for _, index := range []int{1, 2, 2} { // a signal may come twice
			second.SignalWorkflow(protocol.FinishedSignal, protocol.Finished{Index: index})
		}
	}, 5*time.Minute)
	expect(t, "the result", second.finish(t, state), "[12 12 0]")
	expect(t, "starts", second.starts, "map[3:1 4:1 5:1 6:1 7:1 8:1 9:1 10:1 11:1]")
}

func TestCancellingStopsThePointsInFlight(t *testing.T) {
	r := newFakeCampaign()
	r.RegisterDelayedCallback(r.CancelWorkflow, time.Second)
	r.ExecuteWorkflow(protocol.CampaignWorkflow, protocol.CampaignState{Campaign: lab, Points: 20, Window: 4})
	if err := r.GetWorkflowError(); !temporal.IsCanceledError(err) {
		t.Fatal("it did not end as cancelled:", err)
	}
	expect(t, "started, cancelled and reports", []int{len(r.starts), r.cancelled, r.reports}, "[4 4 0]")
}

func TestOnlyAPointThatVanishedIsRestarted(t *testing.T) {
	r := newFakeCampaign()
	r.silent = map[int]bool{0: true}
	r.lasts = func(index int) time.Duration { return time.Minute + time.Duration(index)*restartEvery }
	expect(t, "the result", r.finish(t, protocol.CampaignState{Campaign: lab, Points: 2, Window: 2}), "[2 2 0]")
	expect(t, "starts", r.starts, "map[0:2 1:1]")
}

func (r *fakeCampaign) continued(t *testing.T) (state protocol.CampaignState) {
	t.Helper()
	var continued *workflow.ContinueAsNewError
	if err := r.GetWorkflowError(); !errors.As(err, &continued) || converter.GetDefaultDataConverter().FromPayloads(continued.Input, &state) != nil {
		t.Fatal("it did not continue as new:", err)
	}
	return state
}

func TestPointsThatFitNoWorkerWaitForASecondPass(t *testing.T) {
	first, campaign := newFakeCampaign(), lab
	first.large, campaign.DeferLarge = map[int]bool{0: true, 1: true}, true
	first.ExecuteWorkflow(protocol.CampaignWorkflow, protocol.CampaignState{Campaign: campaign, Points: 6, Window: 2})
	state := first.continued(t)
	expect(t, "points started and reports", []int{len(first.starts), first.reports}, "[6 0]")

	second := newFakeCampaign()
	second.large = first.large
	second.work = func(index int) (protocol.Work, bool) { return protocol.Work{Index: index}, first.large[index] }
	expect(t, "the result", second.finish(t, state), "[6 6 0]")
}

func TestACancellationIsNotLostAtAContinueAsNew(t *testing.T) {
	r := newFakeCampaign()
	r.silent = map[int]bool{0: true}
	// It comes while the vanished point is being started again, which is the run's last step.
	r.SetOnChildWorkflowStartedListener(func(*workflow.Info, workflow.Context, converter.EncodedValues) {
		if r.starts[0] > 0 {
			r.SetCurrentHistoryLength(maxHistoryLength + 1)
			r.CancelWorkflow()
		}
	})
	r.ExecuteWorkflow(protocol.CampaignWorkflow, protocol.CampaignState{Campaign: lab, Points: 1, Window: 1})
	if err := r.GetWorkflowError(); !temporal.IsCanceledError(err) {
		t.Fatal("it did not end as cancelled:", err)
	}
}

func TestAPointOfAnEarlierStartIsNotCounted(t *testing.T) {
	r := newFakeCampaign()
	r.RegisterDelayedCallback(func() {
		r.SignalWorkflow(protocol.FinishedSignal, protocol.Finished{Failed: 1, Workflow: "campaign/0badc0de/0"})
	}, time.Second)
	expect(t, "the result", r.finish(t, protocol.CampaignState{Campaign: lab, Points: 1, Window: 1}), "[1 1 0]")
}
