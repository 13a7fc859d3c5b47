package activities

import (
	"context"
	"errors"
	"sync"
	"time"

	"go.temporal.io/api/enums/v1"
	"go.temporal.io/api/serviceerror"
	"go.temporal.io/sdk/activity"

	"github.com/mesosweep/mesosweep/internal/temporal/protocol"
)

// recheckAfter spares the server from being asked about one campaign by every task of a worker.
const recheckAfter = 5 * time.Second

var errCampaignEnded = errors.New("the point's campaign has ended")

// openCampaigns remembers the campaigns that were lately seen to be open.
type openCampaigns struct{ seen sync.Map }

// campaignHasEnded reports whether the activity belongs to a point that has outlived its campaign.
// Temporal does not end such a point, because a campaign abandons its points to continue as new.
func (a *stages) campaignHasEnded(ctx context.Context, info activity.Info) bool {
	point, isPoint := protocol.ParsePointID(info.WorkflowExecution.ID)
	if !isPoint {
		return false
	}
	key := point.Campaign + "/" + point.Start
	if _, seen := a.open.seen.Load(key); seen {
		return false
	}
	description, err := a.temporal.DescribeWorkflowExecution(ctx, point.Campaign, "")
	if err != nil {
		return errors.As(err, new(*serviceerror.NotFound))
	}
	campaign := description.GetWorkflowExecutionInfo()
	switch campaign.GetStatus() {
	case enums.WORKFLOW_EXECUTION_STATUS_CONTINUED_AS_NEW: // just now
		return false
	case enums.WORKFLOW_EXECUTION_STATUS_RUNNING:
		if first := campaign.GetFirstRunId(); first == "" || protocol.StartOf(first) == point.Start {
			a.open.seen.Store(key, true)
			time.AfterFunc(recheckAfter, func() { a.open.seen.Delete(key) })
			return false
		}
	}
	return true
}
