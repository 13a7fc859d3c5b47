//go:build integration && unix

package client_test

import (
	"strings"
	"testing"

	sdk "go.temporal.io/sdk/client"

	"github.com/mesosweep/mesosweep/internal/dev/testbed"
	"github.com/mesosweep/mesosweep/internal/temporal/client"
)

func TestRealServer(t *testing.T) {
	server := testbed.StartTemporal(t)
	if _, err := client.Dial(t.Context(), client.Config{Address: server.Address, Namespace: "lab"}, nil); err == nil || !strings.Contains(err.Error(), "does not exist") {
		t.Errorf("a missing namespace gave %v", err)
	}
	temporal, err := client.Dial(t.Context(), client.Config{Address: server.Address}, nil)
	if err != nil {
		t.Fatal(err)
	}
	defer temporal.Close()
	if _, err := temporal.ExecuteWorkflow(t.Context(), sdk.StartWorkflowOptions{ID: "kept", TaskQueue: "idle"}, "anything"); err != nil {
		t.Fatal(err)
	}
	server.Restart()
	testbed.Eventually(t, "the same client to find its workflow after a crash", func() error {
		_, err := temporal.DescribeWorkflowExecution(t.Context(), "kept", "")
		return err
	})
}
