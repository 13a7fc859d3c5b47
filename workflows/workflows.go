// Package workflows schedules a campaign on Temporal. It is deterministic: it holds no numerics and
// does no I/O. A campaign workflow keeps a bounded window of point workflows in flight. A study
// workflow runs campaigns one after another, each chosen from the results of those before.
package workflows

import (
	"time"

	"go.temporal.io/sdk/temporal"
	"go.temporal.io/sdk/worker"
	"go.temporal.io/sdk/workflow"

	"github.com/mesosweep/mesosweep/internal/temporal/protocol"
)

const (
	// activityTimeout is no real limit: heartbeats show whether an activity lives.
	activityTimeout = 365 * 24 * time.Hour
	maxBackoff      = 10 * time.Second
)

// Register adds the workflows mesosweep-campaign, mesosweep-point and mesosweep-study to a worker.
func Register(registry worker.WorkflowRegistry) {
	registry.RegisterWorkflowWithOptions(runCampaign, workflow.RegisterOptions{Name: protocol.CampaignWorkflow})
	registry.RegisterWorkflowWithOptions(runPoint, workflow.RegisterOptions{Name: protocol.PointWorkflow})
	registry.RegisterWorkflowWithOptions(runStudy, workflow.RegisterOptions{Name: protocol.StudyWorkflow})
}

func historyIsLong(info *workflow.Info) bool {
	return info.GetCurrentHistoryLength() > maxHistoryLength || info.GetContinueAsNewSuggested()
}

// onQueue retries transient faults without end, since a campaign must outlast any outage.
func onQueue(ctx workflow.Context, queue string) workflow.Context {
	return workflow.WithActivityOptions(ctx, workflow.ActivityOptions{
		TaskQueue:           queue,
		StartToCloseTimeout: activityTimeout,
		HeartbeatTimeout:    protocol.HeartbeatTimeout,
		WaitForCancellation: true, // for its checkpoint
		RetryPolicy:         &temporal.RetryPolicy{InitialInterval: time.Second, MaximumInterval: maxBackoff},
	})
}

// aheadOfSimulations lets brief bookkeeping pass the simulations that wait in the same queue.
func aheadOfSimulations(ctx workflow.Context, queues protocol.Queues) workflow.Context {
	return workflow.WithPriority(onQueue(ctx, queues.Light()), temporal.Priority{PriorityKey: 1})
}
