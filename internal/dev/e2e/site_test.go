//go:build integration && unix

package e2e

import (
	"crypto/rand"
	"fmt"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/minio/minio-go/v7"
	"go.temporal.io/api/workflowservice/v1"

	"github.com/mesosweep/mesosweep/internal/dev/testbed"
	"github.com/mesosweep/mesosweep/internal/temporal/client"
)

const serving = "serving"

// site is a real Temporal server and a real S3 server.
type site struct {
	temporal *testbed.Temporal
	s3       *testbed.S3
}

// newSite's server asks for short histories, so that a small campaign continues as new. It does not
// divide its queues, each part of which would load the one SQLite file that all tenants share.
func newSite(t testing.TB) site {
	return site{testbed.StartTemporal(t, "limit.historyCount.suggestContinueAsNew=80",
		"matching.numTaskqueueReadPartitions=1", "matching.numTaskqueueWritePartitions=1"), testbed.StartS3(t)}
}

// play runs scenarios all at once, since they spend most of their time waiting.
func (s site) play(t *testing.T, scenarios map[string]func(tenant)) {
	var running sync.WaitGroup
	for name, scenario := range scenarios {
		running.Go(func() { t.Run(name, func(t *testing.T) { scenario(s.newTenant(t)) }) })
	}
	running.Wait()
}

func (s site) dial(t testing.TB) client.Client {
	t.Helper()
	temporal, err := client.Dial(t.Context(), client.Config{Address: s.temporal.Address}, nil)
	must(t, err)
	t.Cleanup(temporal.Close)
	return temporal
}

// awaitOpenWorkflows waits until so many workflows are open on the tenant's queues.
func (u tenant) awaitOpenWorkflows(want int) {
	u.t.Helper()
	temporal := u.dial(u.t)
	request := &workflowservice.ListWorkflowExecutionsRequest{Query: fmt.Sprintf("ExecutionStatus = 'Running' AND TaskQueue = '%s-light'", u.prefix)}
	testbed.Eventually(u.t, fmt.Sprint(want, " open workflows"), func() error {
		open, err := temporal.ListWorkflow(u.t.Context(), request)
		if got := open.GetExecutions(); err == nil && len(got) != want {
			time.Sleep(time.Second) // the server limits the rate of listings
			return fmt.Errorf("there are %d: %.500s", len(got), fmt.Sprint(got))
		}
		return err
	})
}

// awaitStatus runs `status` until its row and its warnings are as wanted.
func (u user) awaitStatus(name string, wanted func(status row, warnings string) bool) {
	u.t.Helper()
	testbed.Eventually(u.t, "the status of "+name, func() error {
		p := u.start("status", name)
		if status := u.finish(p, 0)[0]; !wanted(status, p.Stderr()) {
			time.Sleep(2 * time.Second) // each try costs a process
			return fmt.Errorf("it is %+v, with the warnings %q", status, p.Stderr())
		}
		return nil
	})
}

// tenant is a user of a site, with task queues and a store of their own.
type tenant struct {
	user
	site
	prefix string
}

func (s site) newTenant(t testing.TB) tenant {
	prefix := strings.ToLower(rand.Text()[:8])
	return tenant{newUser(t, append(s.s3.Env(), "MESOSWEEP_TEMPORAL="+s.temporal.Address, "MESOSWEEP_TASK_QUEUE="+prefix, "MESOSWEEP_HEARTBEAT_EVERY=2",
		"MESOSWEEP_STORE="+s.s3.URL(prefix), "MESOSWEEP_S3_ENDPOINT="+s.s3.Endpoint)...), s, prefix}
}

// worker starts a worker with one core, and waits until it serves.
func (u user) worker(line string) *testbed.Process {
	u.t.Helper()
	worker := u.launch(testbed.Binary(u.t, "worker"), "--threads 1 "+line)
	worker.AwaitLog(serving)
	return worker
}

func (u tenant) keys() (keys []string) {
	u.t.Helper()
	for object := range u.s3.Client.ListObjectsIter(u.t.Context(), u.s3.Bucket, minio.ListObjectsOptions{Prefix: u.prefix + "/", Recursive: true}) {
		must(u.t, object.Err)
		keys = append(keys, object.Key)
	}
	return keys
}

func (s site) expectNoSecret(t testing.TB, where, text string) {
	t.Helper()
	if strings.Contains(text, s.s3.SecretKey) || strings.Contains(text, s.s3.AccessKey) {
		t.Errorf("a secret is in %s", where)
	}
}
