//go:build unix

package embedded

import (
	"crypto/tls"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"go.temporal.io/api/enums/v1"
	"go.temporal.io/api/workflowservice/v1"
	"go.temporal.io/sdk/temporal"
	"go.temporal.io/server/common/log/tag"
	"google.golang.org/grpc"
	"google.golang.org/grpc/credentials"
	"google.golang.org/grpc/credentials/insecure"
	health "google.golang.org/grpc/health/grpc_health_v1"

	"github.com/mesosweep/mesosweep/internal/dev/cputime"
	"github.com/mesosweep/mesosweep/internal/dev/testbed"
	"github.com/mesosweep/mesosweep/internal/temporal/discovery"
)

func TestWorkflowFeatures(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "what? #1 100%41 é")
	u := join(t, dir)

	t.Run("abandoned children signal a parent that continued as new", func(t *testing.T) {
		const children = 12
		run, err := u.ExecuteWorkflow(u.ctx, startOptions("parent"), gatherer, children, false)
		check(t, err)
		testbed.Eventually(t, "the second run", func() error {
			latest, err := u.DescribeWorkflowExecution(u.ctx, "parent", "")
			if err == nil && latest.WorkflowExecutionInfo.Execution.RunId == run.GetRunID() {
				err = errors.New("still the first")
			}
			return err
		})
		for n := 1; n <= children; n++ {
			check(t, u.SignalWorkflow(u.ctx, fmt.Sprint("child-", n), "", "go", nil))
		}
		u.expectSum(t, "parent", children)
	})

	t.Run("heartbeats, queries and cancellation", func(t *testing.T) {
		run, err := u.ExecuteWorkflow(u.ctx, startOptions("idler"), idler)
		check(t, err)
		testbed.Eventually(t, "a heartbeat", func() error {
			state, err := u.DescribeWorkflowExecution(u.ctx, "idler", "")
			if pending := state.GetPendingActivities(); len(pending) == 0 || pending[0].HeartbeatDetails == nil {
				return errors.Join(errors.New("none yet"), err)
			}
			return nil
		})
		answer, err := u.QueryWorkflow(u.ctx, "idler", "", "state")
		check(t, err)
		var state string
		if check(t, answer.Get(&state)); state != "idle" {
			t.Errorf("the query gave %q", state)
		}
		check(t, u.CancelWorkflow(u.ctx, "idler", ""))
		if err := run.Get(u.ctx, nil); !temporal.IsCanceledError(err) {
			t.Errorf("got %v, want a cancellation", err)
		}
	})

	t.Run("pollers and retention", func(t *testing.T) {
		described, err := u.DescribeTaskQueue(u.ctx, queue, enums.TASK_QUEUE_TYPE_ACTIVITY)
		if check(t, err); len(described.Pollers) != 1 {
			t.Errorf("pollers: %v", described.Pollers)
		}
		namespace, err := u.WorkflowService().DescribeNamespace(u.ctx, &workflowservice.DescribeNamespaceRequest{Namespace: discovery.Namespace})
		if check(t, err); namespace.Config.WorkflowExecutionRetentionTtl.AsDuration() != retention {
			t.Errorf("namespace: %v", namespace.Config)
		}
	})

	u.expectWorking(t)
	if _, err := os.Stat(filepath.Join(dir, "temporal", databaseFile)); err != nil {
		t.Errorf("the database is not in its folder: %v", err)
	}
}

func TestEveryPortNeedsTheSecret(t *testing.T) {
	u := join(t, t.TempDir())
	host := u.server.host
	for name, want := range map[string]os.FileMode{".": 0o700, discovery.HostFile: 0o600} {
		info, err := os.Stat(filepath.Join(host.dir, name))
		if check(t, err); info.Mode().Perm() != want {
			t.Errorf("%s has mode %v, want %v", name, info.Mode().Perm(), want)
		}
	}
	own, err := host.info.TLSConfig()
	check(t, err)
	otherInfo, err := discovery.NewHost("")
	check(t, err)
	other, err := otherInfo.TLSConfig()
	check(t, err)
	other.RootCAs = own.RootCAs
	clients := map[string]credentials.TransportCredentials{
		"the secret":     credentials.NewTLS(own),
		"no TLS":         insecure.NewCredentials(),
		"no certificate": credentials.NewTLS(&tls.Config{RootCAs: own.RootCAs, ServerName: own.ServerName}),
		"another secret": credentials.NewTLS(other),
	}
	for service, port := range host.ports {
		if !port.IP.IsLoopback() {
			t.Errorf("%s listens on %v", service, port)
		}
		for name, creds := range clients {
			conn, err := grpc.NewClient(port.String(), grpc.WithTransportCredentials(creds))
			check(t, err)
			_, err = health.NewHealthClient(conn).Check(u.ctx, &health.HealthCheckRequest{})
			if admitted := err == nil; admitted != (name == "the secret") {
				t.Errorf("%s with %s: %v", service, name, err)
			}
			check(t, conn.Close())
		}
	}
}

func TestUnusableDataFolder(t *testing.T) {
	_, err := Open(t.Context(), testbed.WriteFile(t, t.TempDir(), "file", ""), "", nil)
	if err == nil || !strings.Contains(err.Error(), "--data-dir") {
		t.Errorf("got %v", err)
	}
}

func TestFullDiskIsReportedOnce(t *testing.T) {
	var out transcript
	log := &serverLog{logger: slog.New(slog.NewTextHandler(&out, nil))}
	log.Error("Operation failed", tag.Error(errors.New("context canceled")))
	for range 3 {
		log.Error("Operation failed", tag.Error(errors.New("UpdateWorkflowExecution: database or disk is full (13)")))
	}
	if text := out.take(); strings.Count(text, "\n") != 1 || !strings.Contains(text, "free some space") {
		t.Errorf("log:\n%s", text)
	}
}

func TestTakenPortIsAnError(t *testing.T) {
	log := &serverLog{}
	err := log.catchFatal(func() error {
		log.Fatal("Failed to start gRPC listener", tag.Error(syscall.EADDRINUSE))
		return nil
	})
	if !errors.Is(err, errFatal) || !strings.Contains(err.Error(), syscall.EADDRINUSE.Error()) {
		t.Errorf("got %v", err)
	}
}

// measureCPU reports processor time, the server's and the worker's together, beside wall time.
func measureCPU(b *testing.B, body func()) {
	b.ReportMetric(1000*cputime.PerTurn(b, body), "cpu-ms/op")
}

func BenchmarkWorkflow(b *testing.B) {
	u := join(b, b.TempDir())
	for _, count := range []int{0, 3, 100} {
		b.Run(fmt.Sprint(count, "-activities"), func(b *testing.B) {
			measureCPU(b, func() {
				u.startSum(b, "sum", count)
				u.expectSum(b, "sum", count)
			})
		})
	}
}

func BenchmarkFirstStart(b *testing.B) {
	measureCPU(b, func() { join(b, b.TempDir()).expectWorking(b) })
}

func BenchmarkLaterStart(b *testing.B) {
	dir := b.TempDir()
	join(b, dir).stopTakeover()
	measureCPU(b, func() { join(b, dir).expectWorking(b) })
}
