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
func onQueue(ctx workflow.Context, campaign protocol.Campaign, queue string, priority temporal.Priority) workflow.Context {
	_, heartbeatTimeout := campaign.Heartbeats()
	return workflow.WithActivityOptions(ctx, workflow.ActivityOptions{
		TaskQueue:           queue,
		Priority:            priority,
		StartToCloseTimeout: activityTimeout,
		HeartbeatTimeout:    heartbeatTimeout,
		WaitForCancellation: true, // for its checkpoint
		RetryPolicy:         &temporal.RetryPolicy{InitialInterval: time.Second, MaximumInterval: maxBackoff},
	})
}

// topPriority is the priority of the tasks that all further work of a point or a campaign waits for.
var topPriority = temporal.Priority{PriorityKey: 1}

// bookkeeping is for the activities that neither match nor simulate.
func bookkeeping(ctx workflow.Context, campaign protocol.Campaign) workflow.Context {
	return onQueue(ctx, campaign, campaign.Queues.Brief(), topPriority)
}

// priorityBySize lets the tasks of a small campaign pass those of a large one. Campaigns of like size
// take turns on a server that has fairness enabled, and otherwise go in the order of their tasks.
func priorityBySize(campaignID string, tasks int) temporal.Priority {
	// The end of the ID is unique enough, and a key may have only 64 bytes.
	priority := temporal.Priority{PriorityKey: 1, FairnessKey: campaignID[max(len(campaignID)-12, 0):]}
	for _, limit := range []int{1, 4, 24, 150} { // Temporal has five levels
		if tasks > limit {
			priority.PriorityKey++
		}
	}
	return priority
}
