package client

import (
	"testing"

	"go.temporal.io/api/common/v1"
	"go.temporal.io/api/workflow/v1"
	"go.temporal.io/api/workflowservice/v1"
	"go.temporal.io/sdk/converter"

	"github.com/mesosweep/mesosweep/internal/temporal/protocol"
)

func TestShareDone(t *testing.T) {
	// Point 0 has ended, 1 and 2 run as a group and are half done, and 3 waits.
	progress, parts := protocol.Progress{Points: 4, Done: 1, Left: [][]int{{1, 2}, {3}}}, []float64{1}
	if byCount := shareDone(progress, parts, nil); byCount != 0.5 {
		t.Errorf("by count: %g", byCount)
	}
	if byCost := shareDone(progress, parts, []float64{1, 1, 1, 13}); byCost != 0.125 {
		t.Errorf("by cost: %g", byCost)
	}
	progress.Left = nil
	if inOrder := shareDone(progress, []float64{1.5}, []float64{1, 1, 4, 10}); inOrder != 0.25 {
		t.Errorf("by cost, in a large campaign: %g", inOrder)
	}
}

func TestAPointCountsItsMatchesAndTheTasksThatHaveEnded(t *testing.T) {
	matched, err := converter.GetDefaultDataConverter().ToPayload(0.25)
	if err != nil {
		t.Fatal(err)
	}
	shares := pointShares{}
	shares.note("ended", protocol.Heartbeat{Share: 0.1, Whole: 0.125})
	shares.note("running", protocol.Heartbeat{Share: 0.25, Whole: 0.5})
	shares.note("running", protocol.Heartbeat{}) // it is retried
	description := &workflowservice.DescribeWorkflowExecutionResponse{PendingActivities: []*workflow.PendingActivityInfo{{ActivityId: "running"}}}
	if shares.noteEnded(description); shares.sum() != 0.375 {
		t.Errorf("without a memo: %g", shares.sum())
	}
	description.WorkflowExecutionInfo = &workflow.WorkflowExecutionInfo{Memo: &common.Memo{Fields: map[string]*common.Payload{protocol.MatchedMemo: matched}}}
	if shares.noteEnded(description); shares.sum() != 0.625 {
		t.Errorf("with one: %g", shares.sum())
	}
}
