package workflows

import (
	"cmp"
	"slices"
	"time"

	"go.temporal.io/api/enums/v1"
	"go.temporal.io/sdk/temporal"
	"go.temporal.io/sdk/workflow"

	"github.com/mesosweep/mesosweep/internal/temporal/protocol"
)

const (
	// maxHistoryLength is the number of events after which a campaign continues as new.
	maxHistoryLength = 2000
	// restartEvery is how long a point whose workflow was terminated can hold up its campaign.
	restartEvery = 15 * time.Minute
	// stopTimeout is how long a cancelled campaign waits for the checkpoints of its points.
	stopTimeout = time.Minute
)

// campaign is one run of the campaign workflow. Its points are abandoned children that signal when
// they end, so it can continue as new while they run, and the window never has to drain.
type campaign struct {
	protocol.CampaignState
	id         string
	firstRunID string // the same for all runs that continue one another
	finished   workflow.ReceiveChannel
	planning   workflow.Future
	restart    workflow.Future
}

func runCampaign(ctx workflow.Context, state protocol.CampaignState) (protocol.Progress, error) {
	info := workflow.GetInfo(ctx)
	c := &campaign{
		CampaignState: state, id: info.WorkflowExecution.ID, firstRunID: info.FirstRunID,
		finished: workflow.GetSignalChannel(ctx, protocol.FinishedSignal),
	}
	if err := workflow.SetQueryHandler(ctx, protocol.ProgressQuery, c.progress); err != nil {
		return protocol.Progress{}, err
	}
	for c.Done+c.Failed+c.Deferred < c.Points {
		err := c.advance(ctx)
		// A cancellation that has come since would be lost with this run.
		if err == nil && ctx.Err() != nil && workflow.GetVersion(ctx, "cancel-before-continuing", workflow.DefaultVersion, 1) == 1 {
			err = ctx.Err()
		}
		if err != nil {
			c.cancelPoints(ctx)
			return protocol.Progress{}, err
		}
		if historyIsLong(info) {
			c.receiveFinished()
			return protocol.Progress{}, workflow.NewContinueAsNewError(ctx, protocol.CampaignWorkflow, c.CampaignState)
		}
	}
	if c.Deferred > 0 {
		// Planning finds the deferred points again, so they need not be remembered. Now they may wait.
		second := protocol.CampaignState{Campaign: c.Campaign, Points: c.Points, Window: c.Window, SkipReport: c.SkipReport, SecondPass: true}
		second.Campaign.DeferLarge = false
		return protocol.Progress{}, workflow.NewContinueAsNewError(ctx, protocol.CampaignWorkflow, second)
	}
	if c.SkipReport {
		return c.progress()
	}
	if err := workflow.ExecuteActivity(bookkeeping(ctx, c.Campaign), protocol.WriteReport, c.Campaign).Get(ctx, nil); err != nil {
		return protocol.Progress{}, err
	}
	return c.progress()
}

func (c *campaign) progress() (protocol.Progress, error) {
	progress := protocol.Progress{Points: c.Points, Done: c.Done, Failed: c.Failed, Deferred: c.Deferred, FirstDeferred: c.FirstDeferred}
	for _, work := range c.Active {
		progress.Active = append(progress.Active, c.pointID(work))
	}
	if c.Points <= protocol.FewPoints && c.Cursor == c.Points {
		for _, work := range slices.Concat(c.Active, c.Waiting) {
			progress.Left = append(progress.Left, protocol.Point{Index: work.Index, More: work.More}.Indexes())
		}
	}
	return progress, nil
}

func (c *campaign) pointID(work protocol.Work) string {
	return protocol.PointRef{Campaign: c.id, Start: protocol.StartOf(c.firstRunID), Index: work.Index, Deferred: c.SecondPass}.ID()
}

// advance fills the window and waits for the next thing to happen.
func (c *campaign) advance(ctx workflow.Context) error {
	room := min(c.Window-len(c.Active), len(c.Waiting))
	starting := c.Waiting[:room]
	c.Active, c.Waiting = append(c.Active, starting...), c.Waiting[room:]
	if c.planning == nil && c.Cursor < c.Points && len(c.Waiting) < c.Window {
		page := protocol.Page{Campaign: c.Campaign, From: c.Cursor, Points: c.Points}
		c.planning = workflow.ExecuteActivity(bookkeeping(ctx, c.Campaign), protocol.PlanPoints, page)
	}
	if c.restart == nil {
		c.restart = workflow.NewTimer(ctx, restartEvery)
	}
	if err := c.startPoints(ctx, starting); err != nil {
		return err
	}

	var err error
	next := workflow.NewSelector(ctx)
	next.AddReceive(ctx.Done(), func(workflow.ReceiveChannel, bool) {})
	if c.planning != nil {
		next.AddFuture(c.planning, func(workflow.Future) { err = c.takePlan(ctx) })
	}
	next.AddReceive(c.finished, func(workflow.ReceiveChannel, bool) { c.receiveFinished() })
	next.AddFuture(c.restart, func(workflow.Future) { c.restart = nil })
	next.Select(ctx)
	if err = cmp.Or(ctx.Err(), err); err == nil && c.restart == nil {
		// Starting a point that still runs does nothing; one that was terminated comes back.
		return c.startPoints(ctx, c.Active)
	}
	return err
}

func (c *campaign) takePlan(ctx workflow.Context) error {
	var plan protocol.Plan
	if err := c.planning.Get(ctx, &plan); err != nil {
		return err
	}
	c.Done += plan.Next - c.Cursor // the page's points, less those that have work left
	for _, work := range plan.Work {
		c.Done -= work.Points()
	}
	c.Cursor, c.Waiting, c.planning = plan.Next, append(c.Waiting, plan.Work...), nil
	return nil
}

func (c *campaign) receiveFinished() {
	for {
		var finished protocol.Finished
		if !c.finished.ReceiveAsync(&finished) {
			return
		}
		at := slices.IndexFunc(c.Active, func(work protocol.Work) bool { return work.Index == finished.Index })
		if at < 0 || finished.Stopped {
			continue // it was restarted just as it ended, or will be restarted
		}
		if finished.Workflow != "" && finished.Workflow != c.pointID(c.Active[at]) {
			continue // it was left over from an earlier start of the campaign
		}
		if c.FirstDeferred == nil && len(finished.Deferred) > 0 {
			c.FirstDeferred = &finished.Deferred[0]
		}
		c.Deferred += len(finished.Deferred)
		c.Done += c.Active[at].Points() - finished.Failed - len(finished.Deferred)
		c.Failed += finished.Failed
		c.Active = slices.Delete(c.Active, at, at+1)
	}
}

// startPoints returns once the server has started them all, after which this run may end.
func (c *campaign) startPoints(ctx workflow.Context, points []protocol.Work) error {
	ctx, _ = workflow.NewDisconnectedContext(ctx)
	var started []workflow.Future
	for _, work := range points {
		child := workflow.WithChildOptions(ctx, workflow.ChildWorkflowOptions{
			WorkflowID:            c.pointID(work),
			WorkflowIDReusePolicy: enums.WORKFLOW_ID_REUSE_POLICY_ALLOW_DUPLICATE,
			ParentClosePolicy:     enums.PARENT_CLOSE_POLICY_ABANDON,
			WorkflowTaskTimeout:   workflow.GetInfo(ctx).WorkflowTaskTimeout,
		})
		input := protocol.PointWork{Campaign: c.Campaign, Work: work, Parent: c.id, Points: c.Points}
		started = append(started, workflow.ExecuteChildWorkflow(child, protocol.PointWorkflow, input).GetChildWorkflowExecution())
	}
	for _, start := range started {
		if err := start.Get(ctx, nil); err != nil && !temporal.IsWorkflowExecutionAlreadyStartedError(err) {
			return err
		}
	}
	return nil
}

// cancelPoints returns once the points in flight have stored their checkpoints.
func (c *campaign) cancelPoints(ctx workflow.Context) {
	ctx, _ = workflow.NewDisconnectedContext(ctx)
	var requests []workflow.Future
	for _, work := range c.Active {
		requests = append(requests, workflow.RequestCancelExternalWorkflow(ctx, c.pointID(work), ""))
	}
	stopping := map[int]bool{}
	for i, request := range requests {
		if request.Get(ctx, nil) == nil { // it fails only for a point that has ended
			stopping[c.Active[i].Index] = true
		}
	}
	for limit := workflow.Now(ctx).Add(stopTimeout); len(stopping) > 0 && workflow.Now(ctx).Before(limit); {
		var finished protocol.Finished
		if received, _ := c.finished.ReceiveWithTimeout(ctx, limit.Sub(workflow.Now(ctx)), &finished); !received {
			return
		}
		delete(stopping, finished.Index)
	}
}
