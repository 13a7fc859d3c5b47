//go:build integration && unix

package e2e

import (
	"crypto/rand"
	"strings"
	"testing"

	"github.com/minio/minio-go/v7"

	"github.com/mesosweep/mesosweep/internal/dev/testbed"
)

const serving = "serving"

// site is a real Temporal server and a real S3 server.
type site struct {
	temporal *testbed.Temporal
	s3       *testbed.S3
}

// newSite's server asks for short histories, so that a small campaign continues as new.
func newSite(t testing.TB) site {
	return site{testbed.StartTemporal(t, "limit.historyCount.suggestContinueAsNew=80"), testbed.StartS3(t)}
}

// tenant is a user of a site, with task queues and a store of their own.
type tenant struct {
	user
	site
	prefix string
}

func (s site) newTenant(t testing.TB) tenant {
	prefix := strings.ToLower(rand.Text()[:8])
	return tenant{newUser(t, append(s.s3.Env(), "MESOSWEEP_TEMPORAL="+s.temporal.Address, "MESOSWEEP_TASK_QUEUE="+prefix,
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
