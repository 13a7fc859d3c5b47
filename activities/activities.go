// Package activities offers the stages of a campaign to Temporal: plan, predict, match the closure and eta,
// integrate the SFP, validate with the SNN, aggregate and report. They are thin: they find their point in the
// store, keep a heartbeat, and tell transient faults from bad points.
package activities

import (
	"cmp"
	"context"
	"math"

	"go.temporal.io/sdk/activity"
	"go.temporal.io/sdk/client"
	"go.temporal.io/sdk/worker"

	"github.com/mesosweep/mesosweep/internal/export"
	"github.com/mesosweep/mesosweep/internal/parallel"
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
	registry.RegisterActivityWithOptions(a.advanceMatch, named(protocol.AdvanceMatch))
	registry.RegisterActivityWithOptions(a.matchPart, named(protocol.MatchPart))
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
	// A page of large networks would not fit the memory, and would hold up its first point.
	const maxProjections = 100_000
	plan := protocol.Plan{Next: page.From}
	err := a.withHeartbeat(ctx, page.Campaign, new(progress), func(ctx context.Context) error {
		var entries []store.Entry
		for projections := 0; plan.Next < min(page.From+store.PageSize, page.Points) && projections < maxProjections; plan.Next++ {
			e, err := a.entry(ctx, page.Campaign, plan.Next)
			if err != nil {
				return err
			}
			entries, projections = append(entries, e), projections+len(e.Recipe.Network.Projections)
		}
		left, err := parallel.UnlessCancelled(ctx, func() ([]stage.Work, error) { return a.Plan(ctx, entries, page.From) })
		plan.Work = group(asPayloads(left), page.Points-plan.Next)
		return err
	})
	return plan, err
}

func asPayloads(left []stage.Work) []protocol.Work {
	payloads := make([]protocol.Work, len(left))
	for i, work := range left {
		payloads[i] = protocol.Work{Index: work.Index, Cost: work.Cost, CPU: work.CPU, PredictShare: work.PredictShare, SharesMatches: work.SharesMatches}
		for _, run := range work.Runs {
			payloads[i].Runs = append(payloads[i].Runs, protocol.EngineWork(run))
		}
	}
	return payloads
}

func (a *stages) predict(ctx context.Context, asked protocol.Prediction) ([]protocol.Failure, error) {
	var s pointStage
	s.heartbeat.Whole = asked.Share * float64(len(asked.Point.Indexes()))
	s.run = func(ctx context.Context, e store.Entry) error {
		// Theory may report seldom, so a long silence is no sign that it has hung.
		before := s.ended
		_, err := a.Predict(ctx, e, func(share float64) { s.set((before+share)*asked.Share, false) })
		return err
	}
	return a.eachPoint(ctx, asked.Point, &s)
}

func (a *stages) advanceMatch(ctx context.Context, ref protocol.MatchRef) (answer protocol.MatchStep, err error) {
	failures, err := a.eachPoint(ctx, ref.Point, &pointStage{run: func(ctx context.Context, e store.Entry) error {
		step, err := a.AdvanceMatch(ctx, e, stage.MatchRef{Anchors: ref.Anchors, Identity: ref.Identity})
		answer = protocol.MatchStep{Identity: step.Identity, Stage: step.Stage, Parts: step.Parts, CPU: step.CPU, Share: step.Share}
		return err
	}})
	answer.Failures = failures
	return answer, err
}

func (a *stages) matchPart(ctx context.Context, asked protocol.PartOfMatch) ([]protocol.Failure, error) {
	return a.eachPoint(ctx, asked.Match.Point, &pointStage{run: func(ctx context.Context, e store.Entry) error {
		return a.MatchPart(ctx, e, stage.MatchRef{Anchors: asked.Match.Anchors, Identity: asked.Match.Identity}, asked.Stage, asked.Part)
	}})
}

// countingSeconds does a stage that reports its progress in expected CPU seconds.
func (a *stages) countingSeconds(ctx context.Context, task protocol.Task, run func(context.Context, store.Entry, func(cpu float64)) error) ([]protocol.Failure, error) {
	var s pointStage
	s.run = func(ctx context.Context, e store.Entry) error {
		return run(ctx, e, func(cpu float64) { s.set(cpu/cmp.Or(task.CPU, math.Inf(1)), false) })
	}
	return a.eachPoint(ctx, task.Point, &s)
}

func (a *stages) matchEta(ctx context.Context, task protocol.Task) ([]protocol.Failure, error) {
	return a.countingSeconds(ctx, task, a.MatchEta)
}

func (a *stages) simulate(ctx context.Context, replicas protocol.Replicas) ([]protocol.Failure, error) {
	var s pointStage
	s.heartbeat.Whole = replicas.Share * float64(len(replicas.Point.Indexes()))
	s.run = func(ctx context.Context, e store.Entry) error {
		err := a.Simulate(ctx, e, stage.Task{
			Engine: replicas.Engine, From: replicas.From, To: replicas.To, CheckpointEvery: replicas.Point.Campaign.CheckpointEvery,
			OnProgress: func(share float64) { s.set((s.ended+share)*replicas.Share, true) },
		})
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

func (a *stages) aggregate(ctx context.Context, task protocol.Task) ([]protocol.Failure, error) {
	return a.countingSeconds(ctx, task, a.Aggregate)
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
