//go:build unix

package embedded

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"os/signal"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"go.temporal.io/api/enums/v1"
	"go.temporal.io/sdk/activity"
	"go.temporal.io/sdk/client"
	"go.temporal.io/sdk/temporal"
	"go.temporal.io/sdk/worker"
	"go.temporal.io/sdk/workflow"

	"github.com/mesosweep/mesosweep/internal/dev/testbed"
)

const (
	queue        = "test"
	hostVariable = "EMBEDDED_TEST_HOST"
)

// TestMain doubles as a host in a process of its own, which tests can kill.
func TestMain(m *testing.M) {
	worker.SetBinaryChecksum("test") // else the SDK hashes the whole program
	dir := os.Getenv(hostVariable)
	if dir == "" {
		os.Exit(m.Run())
	}
	ctx, stop := signal.NotifyContext(context.Background(), syscall.SIGTERM)
	defer stop()
	server, err := Open(ctx, dir, "", slog.Default())
	if err == nil {
		fmt.Println("open")
		<-ctx.Done()
		err = server.Close()
	}
	if err != nil {
		panic(err)
	}
}

func startHostProcess(t *testing.T, dir string) *testbed.Process {
	t.Helper()
	self, err := os.Executable()
	check(t, err)
	return testbed.Start(t, testbed.Command{Path: self, Env: []string{hostVariable + "=" + dir}})
}

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// A user is what a starter is: a server, a client and a worker.
type user struct {
	client.Client
	ctx          context.Context
	server       *Server
	log          transcript
	stopTakeover func()
}

func join(t testing.TB, dir string) *user {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), testbed.Timeout)
	t.Cleanup(cancel)
	u := &user{ctx: ctx}
	var err error
	u.server, err = Open(ctx, dir, "", slog.New(slog.NewTextHandler(&u.log, nil)))
	check(t, err)
	u.Client, err = u.server.Dial(ctx)
	check(t, err)
	w := worker.New(u.Client, queue, worker.Options{StickyScheduleToStartTimeout: time.Second, DeadlockDetectionTimeout: time.Minute})
	w.RegisterWorkflow(sumOfSquares)
	w.RegisterWorkflow(gatherer)
	w.RegisterWorkflow(reporter)
	w.RegisterWorkflow(idler)
	w.RegisterActivity(square)
	w.RegisterActivity(beat)
	check(t, w.Start())
	u.stopTakeover = sync.OnceFunc(func() {
		w.Stop()
		u.Close()
		check(t, u.server.Close())
	})
	t.Cleanup(u.stopTakeover)
	return u
}

func startOptions(id string) client.StartWorkflowOptions {
	return client.StartWorkflowOptions{ID: id, TaskQueue: queue, WorkflowTaskTimeout: 2 * time.Second}
}

func (u *user) startSum(t testing.TB, id string, count int) {
	t.Helper()
	_, err := u.ExecuteWorkflow(u.ctx, startOptions(id), sumOfSquares, count)
	check(t, err)
}

func (u *user) expectSum(t testing.TB, id string, count int) {
	t.Helper()
	var sum int
	check(t, u.GetWorkflow(u.ctx, id, "").Get(u.ctx, &sum))
	if want := count * (count + 1) * (2*count + 1) / 6; sum != want {
		t.Errorf("workflow %s gave %d, want %d", id, sum, want)
	}
}

// expectWorking also checks that nothing was logged.
func (u *user) expectWorking(t testing.TB) {
	t.Helper()
	u.startSum(t, "working", 2)
	u.expectSum(t, "working", 2)
	u.stopTakeover()
	if log := u.log.take(); log != "" {
		t.Errorf("unexpected log:\n%s", log)
	}
}

type transcript struct {
	mu   sync.Mutex
	text strings.Builder
}

func (l *transcript) Write(p []byte) (int, error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.text.Write(p)
}

func (l *transcript) take() string {
	l.mu.Lock()
	defer l.mu.Unlock()
	defer l.text.Reset()
	return l.text.String()
}

func square(_ context.Context, n int) (int, error) { return n * n, nil }

func sumOfSquares(ctx workflow.Context, count int) (sum int, err error) {
	ctx = workflow.WithStartToCloseTimeout(ctx, 2*time.Second)
	for n := 1; n <= count && err == nil; n++ {
		var term int
		err = workflow.ExecuteActivity(ctx, square, n).Get(ctx, &term)
		sum += term
	}
	return sum, err
}

// gatherer starts more children than the server closes by itself, abandons them by continuing as
// new, and adds up what they signal.
func gatherer(ctx workflow.Context, children int, started bool) (sum int, err error) {
	if started {
		for range children {
			var term int
			workflow.GetSignalChannel(ctx, "term").Receive(ctx, &term)
			sum += term
		}
		return sum, nil
	}
	for n := 1; n <= children; n++ {
		options := workflow.ChildWorkflowOptions{WorkflowID: fmt.Sprint("child-", n), ParentClosePolicy: enums.PARENT_CLOSE_POLICY_ABANDON}
		child := workflow.ExecuteChildWorkflow(workflow.WithChildOptions(ctx, options), reporter, n)
		if err := child.GetChildWorkflowExecution().Get(ctx, nil); err != nil {
			return 0, err
		}
	}
	return 0, workflow.NewContinueAsNewError(ctx, gatherer, children, true)
}

func reporter(ctx workflow.Context, n int) error {
	workflow.GetSignalChannel(ctx, "go").Receive(ctx, nil)
	parent := workflow.GetInfo(ctx).ParentWorkflowExecution.ID
	return workflow.SignalExternalWorkflow(ctx, parent, "", "term", n*n).Get(ctx, nil)
}

func idler(ctx workflow.Context) error {
	if err := workflow.SetQueryHandler(ctx, "state", func() (string, error) { return "idle", nil }); err != nil {
		return err
	}
	ctx = workflow.WithActivityOptions(ctx, workflow.ActivityOptions{StartToCloseTimeout: time.Hour, HeartbeatTimeout: time.Second, WaitForCancellation: true})
	err := workflow.ExecuteActivity(ctx, beat).Get(ctx, nil)
	// A heartbeat that a loaded machine delays ends the activity by timeout instead.
	if timeout := (*temporal.TimeoutError)(nil); errors.As(err, &timeout) {
		return ctx.Err()
	}
	return err
}

func beat(ctx context.Context) error {
	for ctx.Err() == nil {
		activity.RecordHeartbeat(ctx, "beating")
		time.Sleep(10 * time.Millisecond)
	}
	return ctx.Err()
}
