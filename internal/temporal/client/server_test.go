//go:build integration && unix

package client_test

import (
	"context"
	"fmt"
	"strings"
	"testing"
	"time"

	"go.temporal.io/api/enums/v1"
	"go.temporal.io/api/workflowservice/v1"
	sdk "go.temporal.io/sdk/client"
	"go.temporal.io/sdk/worker"
	"google.golang.org/protobuf/types/known/timestamppb"

	"github.com/mesosweep/mesosweep/internal/dev/testbed"
	"github.com/mesosweep/mesosweep/internal/store"
	"github.com/mesosweep/mesosweep/internal/temporal/client"
	"github.com/mesosweep/mesosweep/internal/temporal/protocol"
	"github.com/mesosweep/mesosweep/workflows"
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

// skewed is a client whose server's clock is off.
type skewed struct {
	client.Client
	by time.Duration
}

func (s skewed) DescribeTaskQueue(ctx context.Context, queue string, kind enums.TaskQueueType) (*workflowservice.DescribeTaskQueueResponse, error) {
	description, err := s.Client.DescribeTaskQueue(ctx, queue, kind)
	for _, poller := range description.GetPollers() {
		poller.LastAccessTime = timestamppb.New(poller.GetLastAccessTime().AsTime().Add(s.by))
		if queue == "gone-light" {
			poller.LastAccessTime.Seconds -= 120
		}
	}
	return description, err
}

func TestWorkersAreSeenWhateverTheClocksSay(t *testing.T) {
	temporal, err := client.Dial(t.Context(), client.Config{Address: testbed.StartTemporal(t).Address}, nil)
	if err != nil {
		t.Fatal(err)
	}
	defer temporal.Close()
	for queues, missing := range map[protocol.Queues]bool{"live": false, "gone": true} {
		w := worker.New(temporal, queues.Light(), worker.Options{})
		workflows.Register(w)
		if err := w.Start(); err != nil {
			t.Fatal(err)
		}
		defer w.Stop()
		for _, skew := range []time.Duration{-time.Hour, time.Hour} {
			testbed.Eventually(t, fmt.Sprintf("the %s worker to be judged at a skew of %v", queues, skew), func() error {
				var said string
				handle := client.Handle{Server: client.Server{Temporal: skewed{temporal, skew}, Namespace: "default"}, Store: store.InMemory()}
				watcher := client.Watcher{Handle: handle, Queues: queues, OnTrouble: func(message string) { said += message }}
				if watcher.CheckWorkers(t.Context()); strings.Contains(said, "no worker is polling") != missing {
					return fmt.Errorf("the watcher said %q", said)
				}
				return nil
			})
		}
	}
}
