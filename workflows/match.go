package workflows

import (
	"cmp"
	"slices"

	"go.temporal.io/sdk/workflow"

	"github.com/mesosweep/mesosweep/internal/temporal/protocol"
	"github.com/mesosweep/mesosweep/solver/model"
)

// sharesMatches reports whether a point's matches are shared out among the workers. Those of a point that an
// earlier build began lie within the tasks that need them.
func sharesMatches(ctx workflow.Context, in protocol.PointWork) bool {
	return in.Work.SharesMatches && workflow.GetVersion(ctx, "share-matches", workflow.DefaultVersion, 1) == 1
}

// predictWithSharedMatches makes the match of the fixed point, then the prediction, and then the matches of the further
// anchors, which follow from that.
func predictWithSharedMatches(ctx workflow.Context, in protocol.PointWork) ([]protocol.Failure, error) {
	m := matcher{in: in}
	failures, err := m.makeLacking(ctx, false)
	if err == nil && failures == nil {
		err = startPrediction(ctx, in).Get(ctx, &failures)
	}
	needsAnchors := func(run protocol.EngineWork) bool { return !run.Stored && !model.EngineNamed(run.Engine).Spiking }
	if err != nil || failures != nil || !slices.ContainsFunc(in.Work.Runs, needsAnchors) {
		return failures, err
	}
	return m.makeLacking(ctx, true)
}

// matcher takes a point's matches through their stages. What a stage needs follows from the store alone, so a part
// that is lost is simply asked for again.
type matcher struct {
	in   protocol.PointWork
	done float64 // the expected CPU seconds of the matches that have ended
}

func (m *matcher) makeLacking(ctx workflow.Context, anchors bool) ([]protocol.Failure, error) {
	ref := protocol.MatchRef{Point: pointOf(m.in), Anchors: anchors}
	for {
		var step protocol.MatchStep
		err := workflow.ExecuteActivity(bookkeeping(ctx, m.in.Campaign), protocol.AdvanceMatch, ref).Get(ctx, &step)
		if err != nil || step.Identity == "" {
			return step.Failures, err
		}
		if ref.Identity = step.Identity; len(step.Parts) == 0 {
			ref.Identity, m.done, step.Share = "", m.done+step.CPU, 0
		}
		// A part ends before its first heartbeat, so the progress is noted here.
		if err := workflow.UpsertMemo(ctx, map[string]any{protocol.MatchedMemo: (m.done + step.Share*step.CPU) / cmp.Or(m.in.Work.CPU, 1)}); err != nil {
			return nil, err
		}
		if failures, err := m.doParts(ctx, ref, step); err != nil || failures != nil {
			return failures, err
		}
	}
}

func (m *matcher) doParts(ctx workflow.Context, ref protocol.MatchRef, step protocol.MatchStep) ([]protocol.Failure, error) {
	ctx, cancelOthers := workflow.WithCancel(ctx)
	ctx = onQueue(ctx, m.in.Campaign, m.in.Campaign.Queues.Brief(), priorityBySize(m.in.Parent, m.in.Points))
	var parts []workflow.Future
	for _, part := range step.Parts {
		parts = append(parts, workflow.ExecuteActivity(ctx, protocol.MatchPart, protocol.PartOfMatch{Match: ref, Stage: step.Stage, Part: part}))
	}
	return awaitInOrder(ctx, cancelOthers, parts)
}
