package workflows

import (
	"fmt"

	"go.temporal.io/api/enums/v1"
	"go.temporal.io/sdk/workflow"

	"github.com/mesosweep/mesosweep/internal/temporal/protocol"
)

// runStudy alternates between proposing a round and running it as a campaign, until a round is the
// final one. All that it knows is in the store, so a study that starts again passes quickly through
// the rounds that are done.
func runStudy(ctx workflow.Context, state protocol.StudyState) (protocol.Progress, error) {
	info := workflow.GetInfo(ctx)
	var current protocol.Progress
	if err := workflow.SetQueryHandler(ctx, protocol.ProgressQuery, func() (protocol.Progress, error) { return current, nil }); err != nil {
		return protocol.Progress{}, err
	}
	for {
		current.Round, current.RoundWorkflow = state.Rounds+1, ""
		var round protocol.Round
		proposing := onQueue(ctx, state.Campaign, state.Campaign.Queues.Light(), topPriority)
		if err := workflow.ExecuteActivity(proposing, protocol.ProposeRound, state).Get(ctx, &round); err != nil {
			return protocol.Progress{}, err
		}
		current.Note = round.Note
		var ended protocol.Progress
		if round.Points > 0 {
			current.RoundWorkflow = fmt.Sprintf("%s/round-%d-%s", info.WorkflowExecution.ID, current.Round, protocol.StartOf(info.FirstRunID))
			if err := runRound(ctx, current.RoundWorkflow, state, round).Get(ctx, &ended); err != nil {
				return protocol.Progress{}, err
			}
		}
		state.Rounds++
		switch {
		case round.Final:
			return ended, nil
		case ctx.Err() != nil:
			return protocol.Progress{}, ctx.Err()
		case historyIsLong(info):
			return protocol.Progress{}, workflow.NewContinueAsNewError(ctx, protocol.StudyWorkflow, state)
		}
	}
}

func runRound(ctx workflow.Context, id string, study protocol.StudyState, round protocol.Round) workflow.Future {
	state := protocol.CampaignState{Campaign: study.Campaign, Points: round.Points, Window: study.Window, SkipReport: !round.Final}
	state.Campaign.Path = round.Path
	return workflow.ExecuteChildWorkflow(workflow.WithChildOptions(ctx, workflow.ChildWorkflowOptions{
		WorkflowID:          id,
		WorkflowTaskTimeout: workflow.GetInfo(ctx).WorkflowTaskTimeout,
		ParentClosePolicy:   enums.PARENT_CLOSE_POLICY_REQUEST_CANCEL,
		WaitForCancellation: true, // for the checkpoints of its points
	}), protocol.CampaignWorkflow, state)
}
