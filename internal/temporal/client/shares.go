package client

import (
	"slices"

	"go.temporal.io/api/workflow/v1"
	"go.temporal.io/api/workflowservice/v1"
	"go.temporal.io/sdk/converter"

	"github.com/mesosweep/mesosweep/internal/temporal/protocol"
)

// pointShares holds how far each activity of a point's workflow has been seen to come, by its ID.
type pointShares map[string]protocol.Heartbeat

// note keeps the furthest, since a retry begins again.
func (s pointShares) note(activity string, heartbeat protocol.Heartbeat) {
	s[activity] = protocol.Heartbeat{Share: max(s[activity].Share, heartbeat.Share), Whole: max(s[activity].Whole, heartbeat.Whole)}
}

// noteEnded counts the activities that are no longer pending in full, and what the shared matches have done.
func (s pointShares) noteEnded(description *workflowservice.DescribeWorkflowExecutionResponse) {
	for id, seen := range s {
		isIt := func(a *workflow.PendingActivityInfo) bool { return a.GetActivityId() == id }
		if seen.Share < seen.Whole && !slices.ContainsFunc(description.GetPendingActivities(), isIt) {
			s.note(id, protocol.Heartbeat{Share: seen.Whole})
		}
	}
	var matched float64
	if memo := description.GetWorkflowExecutionInfo().GetMemo().GetFields()[protocol.MatchedMemo]; converter.GetDefaultDataConverter().FromPayload(memo, &matched) == nil {
		s.note(protocol.MatchedMemo, protocol.Heartbeat{Share: matched})
	}
}

func (s pointShares) sum() (sum float64) {
	for _, seen := range s {
		sum += seen.Share
	}
	return sum
}
