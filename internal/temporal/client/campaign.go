// Package client connects to Temporal, and starts, watches and stops a stored campaign's workflow.
package client

import (
	"context"
	"errors"
	"fmt"
	"time"

	"go.temporal.io/api/enums/v1"
	"go.temporal.io/api/serviceerror"
	"go.temporal.io/api/workflowservice/v1"
	sdk "go.temporal.io/sdk/client"
	"go.temporal.io/sdk/temporal"

	"github.com/mesosweep/mesosweep/internal/store"
	"github.com/mesosweep/mesosweep/internal/temporal/protocol"
)

const (
	// workflowTaskTimeout is how long a campaign stands still when its worker dies mid-decision.
	workflowTaskTimeout = 5 * time.Second
	callTimeout         = 3 * time.Second
)

// The states of a campaign's workflow.
const (
	Running     = "running"
	Interrupted = "interrupted" // open, but no worker serves it
	Cancelled   = "cancelled"
	Stopped     = "stopped" // ended, or unknown to this server
)

// Handle is one revision of a campaign on a Temporal server.
type Handle struct {
	Server
	Store    *store.Store
	Campaign store.Header
}

// ID returns the workflow's ID, which shows the campaign's name in Temporal's own tools.
func (h Handle) ID() string {
	return fmt.Sprintf("mesosweep/%.80s/%d-%s", h.Campaign.Name, h.Campaign.Revision, h.Campaign.Token)
}

// Options are the settings of a workflow. They change no result.
type Options struct {
	Queues          protocol.Queues
	CheckpointEvery time.Duration
	HeartbeatEvery  time.Duration
	Window          int
	// DeferLarge lets the other points pass those that fit no worker, for which a larger one may come.
	DeferLarge bool
}

// Start starts the workflow, or leaves it be if it is running. It returns the queues that it runs on.
func (h Handle) Start(ctx context.Context, o Options) (protocol.Queues, error) {
	description, err := h.describe(ctx)
	if err != nil {
		return "", err
	}
	if isOpen(description) {
		if !description.GetWorkflowExtendedInfo().GetCancelRequested() {
			o.Queues = protocol.QueuesOf(description.GetWorkflowExecutionInfo().GetTaskQueue())
		} else if err := h.endCancelled(ctx, description); err != nil {
			return "", fmt.Errorf("ending the campaign's cancelled workflow: %w", err)
		}
	}
	if err := h.markInUse(ctx); err != nil {
		return "", err
	}
	campaign := protocol.Campaign{
		Path: h.Campaign.Path, Revisions: store.Revisions(), Queues: o.Queues,
		CheckpointEvery: o.CheckpointEvery, HeartbeatEvery: o.HeartbeatEvery, DeferLarge: o.DeferLarge,
	}
	name, input := protocol.CampaignWorkflow, any(protocol.CampaignState{Campaign: campaign, Points: h.Campaign.Points, Window: o.Window})
	if h.Campaign.Study != nil {
		name, input = protocol.StudyWorkflow, protocol.StudyState{Campaign: campaign, Window: o.Window}
	}
	_, err = h.Temporal.ExecuteWorkflow(ctx, sdk.StartWorkflowOptions{
		ID:                       h.ID(),
		TaskQueue:                o.Queues.Light(),
		WorkflowIDConflictPolicy: enums.WORKFLOW_ID_CONFLICT_POLICY_USE_EXISTING,
		WorkflowTaskTimeout:      workflowTaskTimeout,
	}, name, input)
	if err != nil {
		return "", fmt.Errorf("starting the campaign on Temporal: %w", err)
	}
	return o.Queues, nil
}

// endCancelled lets a cancellation take its course, or ends the workflow if no worker comes to do so.
func (h Handle) endCancelled(ctx context.Context, description *workflowservice.DescribeWorkflowExecutionResponse) error {
	if h.awaitCancelled(ctx, workflowTaskTimeout) {
		return nil
	}
	// Points that an earlier run started are not listed. They end when a worker sees their campaign gone.
	for _, point := range description.GetPendingChildren() {
		if err := h.Temporal.CancelWorkflow(ctx, point.GetWorkflowId(), ""); err != nil && !isNotFound(err) {
			return err
		}
	}
	run := description.GetWorkflowExecutionInfo().GetExecution().GetRunId()
	if err := h.Temporal.TerminateWorkflow(ctx, h.ID(), run, "cancelled, and started again before a worker came"); !isNotFound(err) {
		return err
	}
	return nil
}

func (h Handle) awaitCancelled(ctx context.Context, timeout time.Duration) bool {
	ctx, cancel := context.WithTimeout(ctx, timeout)
	defer cancel()
	return temporal.IsCanceledError(h.Temporal.GetWorkflow(ctx, h.ID(), "").Get(ctx, nil))
}

// describe returns nil if the server does not know the workflow.
func (h Handle) describe(ctx context.Context) (*workflowservice.DescribeWorkflowExecutionResponse, error) {
	description, err := h.Temporal.DescribeWorkflowExecution(ctx, h.ID(), "")
	if isNotFound(err) {
		return nil, nil
	}
	if err != nil {
		return nil, fmt.Errorf("asking Temporal about the campaign: %w", err)
	}
	return description, nil
}

func isNotFound(err error) bool { return errors.As(err, new(*serviceerror.NotFound)) }

func isOpen(description *workflowservice.DescribeWorkflowExecutionResponse) bool {
	status := description.GetWorkflowExecutionInfo().GetStatus()
	// The latest run can continue as new between the server's finding and its reading it.
	return status == enums.WORKFLOW_EXECUTION_STATUS_RUNNING || status == enums.WORKFLOW_EXECUTION_STATUS_CONTINUED_AS_NEW
}

// State returns the workflow's state and, if it is open, its queues.
func (h Handle) State(ctx context.Context) (string, protocol.Queues, error) {
	description, err := h.describe(ctx)
	info := description.GetWorkflowExecutionInfo()
	switch {
	case description.GetWorkflowExtendedInfo().GetCancelRequested() || info.GetStatus() == enums.WORKFLOW_EXECUTION_STATUS_CANCELED:
		return Cancelled, "", nil
	case !isOpen(description):
		return Stopped, "", err
	}
	queues := protocol.QueuesOf(info.GetTaskQueue())
	workers, err := h.workers(ctx, queues.Light(), h.serverTime(ctx, queues))
	if len(workers) == 0 {
		return Interrupted, queues, err
	}
	return Running, queues, err
}

// Cancel asks the workflow to stop its points, which store a checkpoint. It reports whether there
// was anything to stop, and waits a while for them.
func (h Handle) Cancel(ctx context.Context) (bool, error) {
	const timeout = 30 * time.Second
	state, _, err := h.State(ctx)
	if err != nil || state != Running && state != Interrupted {
		return false, err
	}
	if err := h.Temporal.CancelWorkflow(ctx, h.ID(), ""); err != nil && !isNotFound(err) {
		return false, fmt.Errorf("cancelling the campaign: %w", err)
	}
	if state == Running {
		h.awaitCancelled(ctx, timeout)
	}
	return true, h.MarkUnused(ctx)
}
