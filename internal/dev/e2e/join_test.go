//go:build integration && unix

package e2e

import (
	"crypto/ed25519"
	"encoding/json"
	"fmt"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/mesosweep/mesosweep/internal/dev/testbed"
	"github.com/mesosweep/mesosweep/internal/temporal/client"
	"github.com/mesosweep/mesosweep/internal/temporal/discovery"
)

func (u user) join(env ...string) *testbed.Process {
	u.t.Helper()
	// It has no variable that names the data folder.
	return u.with(append(env, "MESOSWEEP_DATA_DIR=")...).launch(testbed.Binary(u.t, "worker"), "--join", u.path("data"))
}

// host reads the file through which the embedded server is found.
func (u user) host() (host discovery.Host) {
	u.t.Helper()
	must(u.t, json.Unmarshal([]byte(u.read("data/temporal/"+discovery.HostFile)), &host))
	return host
}

func TestJoinedWorkersFollowTheirStarter(t *testing.T) {
	t.Parallel()
	// There are enough runs that some are left when the first worker has found the second starter.
	const sweep = lasting + " --seed 1:8:1 --duration 8 --store results-store "
	u, job := newUser(t), []string{"SLURM_CPUS_PER_TASK=1", "SLURM_MEM_PER_CPU=1000"}
	early := u.join(job...)
	early.AwaitLog("no starter offers work")

	starter := u.start(sweep + "--serve 127.0.0.1:0 --database-dir node1")
	early.AwaitLog(checkpointed)
	mentions(t, early.Log(), `threads=1 memory="900 MiB"`)
	starter.Kill()

	// The starter comes back elsewhere, without its database.
	limit := time.Now().Add(4 * time.Second).Unix()
	expiring := u.join(append(job, fmt.Sprint("SLURM_JOB_END_TIME=", limit))...)
	starter = u.start(sweep + "--serve 127.0.0.1:0 --database-dir node2")
	u.finish(expiring, 0, "time limit is near")
	u.finish(starter, 0)
	u.finish(early, 0, "the work is done")
	if n := strings.Count(early.Log(), "msg=resuming") + strings.Count(early.Log(), simulating); n < 2 {
		t.Errorf("the worker began %d runs, so none for the second starter", n)
	}
	u.expectResults(undisturbed(t, sweep))
	if _, err := os.Stat(u.path("data/temporal/temporal.db")); err == nil {
		t.Error("the data folder holds a database")
	}
	u.finish(u.join(), 0, "the work is done")
}

// The embedded server is a real one, so this also tests the flags for mutual TLS.
func TestAServedPortAdmitsOnlyHoldersOfTheSecret(t *testing.T) {
	t.Parallel()
	u, address := newUser(t), testbed.FreeAddress(t)
	u.start("sweep --name a --threads 1 --serve " + address + endless).AwaitLog("serving at " + address)
	host := u.host()
	own := testbed.WriteCertificate(t, host.Certificate, ed25519.PrivateKey(host.Key))
	stranger := testbed.NewCertificate(t, "stranger")
	const name = "embedded.invalid"
	for who, config := range map[string]client.Config{
		"no TLS":         {},
		"no certificate": {CA: own.File, ServerName: name},
		"another one":    {CA: own.File, ServerName: name, Cert: stranger.File, Key: stranger.KeyFile},
	} {
		config.Address = address
		if temporal, err := client.Dial(t.Context(), config, nil); err == nil {
			temporal.Close()
			t.Errorf("a client with %s was admitted", who)
		}
	}
	holder := u.with("MESOSWEEP_TEMPORAL="+address, "MESOSWEEP_TEMPORAL_SERVER_NAME="+name,
		"MESOSWEEP_TEMPORAL_CA="+own.File, "MESOSWEEP_TEMPORAL_CERT="+own.File, "MESOSWEEP_TEMPORAL_KEY="+own.KeyFile)
	expect(t, "with mutual TLS", holder.status("a").Status, "running")

	// To a command on another node, the host's loopback port is out of reach.
	host.Machine = "another node"
	conn, err := discovery.Dial(t.Context(), u.copyOfServerFolder(host))
	must(t, err)
	expect(t, "the address that another node dials", conn.RemoteAddr().String(), address)
	must(t, conn.Close())
}

func (u user) copyOfServerFolder(host discovery.Host) string {
	dir := u.t.TempDir()
	must(u.t, os.CopyFS(dir+"/served", os.DirFS(u.path("data/temporal/served"))))
	must(u.t, host.Publish(dir))
	return dir
}
