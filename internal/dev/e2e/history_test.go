//go:build integration && unix

package e2e

import (
	"flag"
	"fmt"
	"os"
	"regexp"
	"strings"
	"testing"

	"go.temporal.io/api/enums/v1"
	"go.temporal.io/api/history/v1"
	"go.temporal.io/api/temporalproto"
	"go.temporal.io/api/workflow/v1"
	"go.temporal.io/api/workflowservice/v1"
	sdk "go.temporal.io/sdk/client"

	"github.com/mesosweep/mesosweep/internal/temporal/protocol"
)

var record = flag.String("record", "", "write a history of each shape to PREFIX-SHAPE.json, for the replay test")

// checkHistories reads every history on the server.
func (s site) checkHistories(t *testing.T) {
	temporal := s.dial(t)
	listed, err := temporal.ListWorkflow(t.Context(), &workflowservice.ListWorkflowExecutionsRequest{PageSize: 1000})
	must(t, err)
	byShape := map[string]*history.History{}
	for _, run := range listed.GetExecutions() {
		h := readHistory(t, temporal, run)
		raw, err := h.Marshal()
		must(t, err)
		s.expectNoSecret(t, "the history of "+run.GetExecution().GetWorkflowId(), string(raw))
		if run.GetStatus() != enums.WORKFLOW_EXECUTION_STATUS_RUNNING && run.GetStatus() != enums.WORKFLOW_EXECUTION_STATUS_TERMINATED {
			if shape := shapeOf(run, h, string(raw)); len(h.GetEvents()) > len(byShape[shape].GetEvents()) {
				byShape[shape] = h
			}
		}
	}
	for _, shape := range []string{"campaign-continuedasnew", "campaign-later-completed", "point-group-failed-completed", "point-canceled", "study-later-completed"} {
		expect(t, "there is a history like "+shape, byShape[shape] != nil, true)
	}
	if *record != "" {
		for shape, h := range byShape {
			must(t, os.WriteFile(fmt.Sprintf("%s-%s.json", *record, shape), anonymous(t, h), 0o644))
		}
	}
}

func readHistory(t *testing.T, temporal sdk.Client, run *workflow.WorkflowExecutionInfo) *history.History {
	h, id := new(history.History), run.GetExecution()
	for events := temporal.GetWorkflowHistory(t.Context(), id.GetWorkflowId(), id.GetRunId(), false, enums.HISTORY_EVENT_FILTER_TYPE_ALL_EVENT); events.HasNext(); {
		event, err := events.Next()
		must(t, err)
		h.Events = append(h.Events, event)
	}
	return h
}

func shapeOf(run *workflow.WorkflowExecutionInfo, h *history.History, raw string) string {
	shape := strings.TrimPrefix(run.GetType().GetName(), "mesosweep-")
	if h.GetEvents()[0].GetWorkflowExecutionStartedEventAttributes().GetContinuedExecutionRunId() != "" {
		shape += "-later"
	}
	if shape == "point" && strings.Contains(raw, `"more":[`) {
		shape += "-group"
	}
	if strings.Contains(raw, protocol.MatchPart) {
		shape += "-shared"
	}
	if strings.Contains(raw, protocol.RecordFailure) {
		shape += "-failed"
	}
	return shape + "-" + strings.ToLower(run.GetStatus().String())
}

// ofTheMachine matches the fields that can name a host, a process or a store. A replay reads none.
var ofTheMachine = regexp.MustCompile(`"(identity|message|stackTrace|buildId|binaryChecksum)":\s*"(?:[^"\\]|\\.)*"|"(name)":\s*"[^"]*:[0-9a-f-]{36}"`)

func anonymous(t *testing.T, h *history.History) []byte {
	text, err := temporalproto.CustomJSONMarshalOptions{}.Marshal(h)
	must(t, err)
	return append(ofTheMachine.ReplaceAll(text, []byte(`"$1$2":"-"`)), '\n')
}
