// Package activities offers the stages of a campaign to Temporal: plan, predict, match eta, integrate
// the SFP, validate with the SNN, aggregate and report. They are thin: they find their point in the
// store, keep a heartbeat, and tell transient faults from bad points.
package activities

import (
	"context"

	"go.temporal.io/sdk/activity"
	"go.temporal.io/sdk/client"
	"go.temporal.io/sdk/worker"

	"github.com/mesosweep/mesosweep/internal/export"
	"github.com/mesosweep/mesosweep/internal/stage"
	"github.com/mesosweep/mesosweep/internal/store"
	"github.com/mesosweep/mesosweep/internal/study"
	"github.com/mesosweep/mesosweep/internal/temporal/protocol"
)

// Register adds the activities to a worker. It is the wiring of the starter and worker programs:
// other programs schedule the activities by name.
func Register(registry worker.ActivityRegistry, temporal client.Client, r *Runner) {
	a := &stages{Runner: r, temporal: temporal}
	named := func(name string) activity.RegisterOptions { return activity.RegisterOptions{Name: name} }
	registry.RegisterActivityWithOptions(a.planPoints, named(protocol.PlanPoints))
	registry.RegisterActivityWithOptions(a.predict, named(protocol.PredictPoint))
	registry.RegisterActivityWithOptions(a.matchEta, named(protocol.MatchEta))
	registry.RegisterActivityWithOptions(a.simulate, named(protocol.IntegrateSFP))
	registry.RegisterActivityWithOptions(a.simulate, named(protocol.ValidateSNN))
	registry.RegisterActivityWithOptions(a.aggregate, named(protocol.Aggregate))
	registry.RegisterActivityWithOptions(a.recordFailure, named(protocol.RecordFailure))
	registry.RegisterActivityWithOptions(a.writeReport, named(protocol.WriteReport))
	registry.RegisterActivityWithOptions(a.proposeRound, named(protocol.ProposeRound))
}

type stages struct {
	*Runner
	temporal client.Client
	open     openCampaigns
}

func (a *stages) planPoints(ctx context.Context, page protocol.Page) (protocol.Plan, error) {
	plan := protocol.Plan{Next: min(page.From+store.PageSize, page.Points)}
	err := a.withHeartbeat(ctx, page.Campaign, new(progress), func(ctx context.Context) (err error) {
		entries := make([]store.Entry, plan.Next-page.From)
		for i := range entries {
			if entries[i], err = a.entry(ctx, page.Campaign, page.From+i); err != nil {
				return err
			}
		}
		left, err := a.Plan(ctx, entries, page.From)
		plan.Work = group(asPayloads(left), page.Points-plan.Next)
		return err
	})
	return plan, err
}

func asPayloads(left []stage.Work) []protocol.Work {
	payloads := make([]protocol.Work, len(left))
	for i, work := range left {
		payloads[i] = protocol.Work{Index: work.Index, Cost: work.Cost, PredictShare: work.PredictShare}
		for _, run := range work.Runs {
			payloads[i].Runs = append(payloads[i].Runs, protocol.EngineWork(run))
		}
	}
	return payloads
}

func (a *stages) predict(ctx context.Context, asked protocol.Prediction) ([]protocol.Failure, error) {
	var s pointStage
	var ended float64 // points of the group
	s.run = func(ctx context.Context, e store.Entry) error {
		// Theory reports seldom, so a long silence is no sign that it has hung.
		_, err := a.Predict(ctx, e, func(share float64) { s.set((ended+share)*asked.Share, false) })
		ended++
		return err
	}
	return a.eachPoint(ctx, asked.Point, &s)
}

func (a *stages) matchEta(ctx context.Context, point protocol.Point) ([]protocol.Failure, error) {
	return a.eachPoint(ctx, point, &pointStage{run: a.MatchEta})
}

func (a *stages) simulate(ctx context.Context, replicas protocol.Replicas) ([]protocol.Failure, error) {
	var s pointStage
	var ended float64 // points of the group
	s.run = func(ctx context.Context, e store.Entry) error {
		err := a.Simulate(ctx, e, stage.Task{
			Engine: replicas.Engine, From: replicas.From, To: replicas.To, CheckpointEvery: replicas.Point.Campaign.CheckpointEvery,
			OnProgress: func(share float64) { s.set((ended+share)*replicas.Share, true) },
		})
		ended++
		if store.IsLost(err) {
			return transientError{err} // another attempt has moved the checkpoint on, and the next finds it
		}
		return err
	}
	s.position = func(ctx context.Context, e store.Entry) (sum int, err error) {
		stored, err := a.Store.Run(e, replicas.Engine).Progress(ctx)
		if err != nil {
			return 0, err
		}
		for _, replica := range stored[replicas.From:replicas.To] {
			sum += max(replica.Resume, replica.Finished)
		}
		return sum, nil
	}
	return a.eachPoint(ctx, replicas.Point, &s)
}

func (a *stages) aggregate(ctx context.Context, point protocol.Point) ([]protocol.Failure, error) {
	return a.eachPoint(ctx, point, &pointStage{run: a.Aggregate})
}

func (a *stages) recordFailure(ctx context.Context, failures protocol.Failures) error {
	return a.withHeartbeat(ctx, failures.Campaign, new(progress), func(ctx context.Context) error {
		for _, failure := range failures.Points {
			e, err := a.entry(ctx, failures.Campaign, failure.Index)
			if err != nil {
				return err
			}
			if err := a.Store.PutFailure(ctx, e, failure.Cause); err != nil {
				return err
			}
		}
		return nil
	})
}

func (a *stages) writeReport(ctx context.Context, campaign protocol.Campaign) error {
	_, err := a.eachPoint(ctx, protocol.Point{Campaign: campaign}, &pointStage{run: func(ctx context.Context, _ store.Entry) error {
		if err := export.StoreReport(ctx, a.Store, campaign.Path); err != nil {
			return err
		}
		return a.Store.ClearMarks(ctx, campaign.Path)
	}})
	return err
}

func (a *stages) proposeRound(ctx context.Context, state protocol.StudyState) (answer protocol.Round, err error) {
	_, err = a.eachPoint(ctx, protocol.Point{Campaign: state.Campaign}, &pointStage{run: func(ctx context.Context, _ store.Entry) error {
		round, err := study.Round(ctx, a.Runner.Runner, proposers, state.Campaign.Path, state.Rounds+1)
		if err == nil {
			answer = protocol.Round{Path: round.Path, Points: round.Points, Note: round.Study.Note, Final: round.Study.Final}
		}
		return err
	}})
	return answer, err
}
