//go:build integration && unix

package e2e

import (
	"bytes"
	"encoding/json"
	"os"
	"strings"
	"testing"

	"github.com/mesosweep/mesosweep/internal/dev/testbed"
)

func TestCluster(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.play(t, map[string]func(tenant){
		"two workers give the embedded run's bytes":  sameBytes,
		"workers share a match, and one is killed":   sharedMatch,
		"a study runs its rounds on the workers":     refinement,
		"a detached campaign outlives its worker":    detached,
		"a campaign moves away from a dead queue":    deadQueue,
		"a worker with another store is named":       otherStore,
		"a worker with other numerics is named":      otherRevision,
		"points that fit no worker let others pass":  tooLittleMemory,
		"a service that cannot be used is explained": unusableServices,
	})
	s.checkHistories(t)
}

func sameBytes(u tenant) {
	// The runaway points fail both in a group and alone.
	const sweep = "sweep --name both --out out --window 3 --mu-ext 21 --sigma-ext 2 --kj 1,30,1.1:2.5:0.1,31 --record-spikes 5" + tiny
	addresses := []string{testbed.FreeAddress(u.t), testbed.FreeAddress(u.t)}
	processes := []*testbed.Process{
		u.worker("--log-format json --verbose --queues light --listen " + addresses[0]),
		u.worker("--log-format json --verbose --queues heavy --listen " + addresses[1]),
	}
	starter, alone := u.start(sweep+"--verbose"), newUser(u.t)
	alone.finish(alone.start(sweep), 3)
	u.finish(starter, 3, "16 of 18 points done, 2 failed")
	u.expectResults(alone.results("out"))
	expectOnlyEndStates(u.t, u.keys())

	for i, engine := range []string{"sfp", "snn"} {
		for _, probe := range []string{"/healthz", "/readyz"} {
			testbed.Eventually(u.t, probe, func() error {
				_, err := testbed.Fetch("http://" + addresses[i] + probe)
				return err
			})
		}
		metrics, err := testbed.Fetch("http://" + addresses[i] + "/metrics")
		must(u.t, err)
		mentions(u.t, metrics, `mesosweep_simulated_seconds_total{engine="`+engine+`"}`, `outcome="done"`, "mesosweep_checkpoints_total")
		expect(u.t, "engines that the worker ran", strings.Count(metrics, "mesosweep_simulated_seconds_total{"), 1)
		expect(u.t, "a worker's status after SIGTERM", processes[i].Stop(), 0)
		expectJSONLines(u.t, processes[i])
	}
	for _, p := range append(processes, starter) {
		u.expectNoSecret(u.t, "a log", p.Log())
	}
	for _, name := range u.files("out") {
		u.expectNoSecret(u.t, name, u.read("out/"+name))
	}
}

func refinement(u tenant) {
	u.worker("")
	expect(u.t, "the points", len(u.run("sweep --engines theory --kj 10,11 --refine 5 --segment 0.1 --export summary")), 7)
}

func expectJSONLines(t testing.TB, worker *testbed.Process) {
	t.Helper()
	for line := range strings.Lines(worker.Stderr()) {
		expect(t, "is JSON: "+line, json.Valid([]byte(line)), true)
	}
}

func detached(u tenant) {
	want := undisturbed(u.t, lasting)
	// No checkpoint falls due, so each one is that of a signal or a cancellation.
	u.finish(u.start(lasting+" --checkpoint-every 1000 --detach"), 0, "no worker is polling the task queue "+u.prefix+"-light")
	expect(u.t, "without a worker", u.status("lasting").Status, "interrupted")
	first := u.worker("")
	first.AwaitLog("msg=simulating")
	expect(u.t, "a worker's status after SIGTERM", first.Stop(), 0)
	expect(u.t, "its checkpoints", countCheckpoints(first), 1)

	follower := u.start("resume lasting --verbose")
	follower.AwaitLog("msg=started")
	follower.Signal(os.Interrupt)
	u.finish(follower, 130, "the campaign goes on in the cluster")

	second := u.worker("")
	expect(u.t, "it resumed", u.run("resume lasting --out out")[0].Status, "done")
	mentions(u.t, second.Log(), "msg=resuming")
	u.expectResults(want)
	expect(u.t, "at the end", u.status("lasting").Status, "done")

	u.run(lasting + " --checkpoint-every 1000 --detach --duration 10000s")
	second.AwaitLog("from_s=20.1")
	expect(u.t, "with a worker", u.status("lasting").Status, "running")
	before := countCheckpoints(second)
	expect(u.t, "cancelled", u.run("cancel lasting")[0].Cancelled, true)
	expect(u.t, "checkpoints by the time that cancel returns", countCheckpoints(second), before+1)
	expect(u.t, "after cancel", u.status("lasting").Status, "cancelled")
}

func deadQueue(u tenant) {
	const sweep = "sweep --name typo --engines snn" + tiny
	u.worker("")
	u.run(sweep + "--detach --task-queue misspelt")
	u.finish(u.start(sweep+"--detach"), 0, "already runs with --task-queue misspelt", "no worker is polling the task queue misspelt-light")
	expect(u.t, "cancelled", u.run("cancel typo")[0].Cancelled, true)
	expect(u.t, "status", u.run(sweep)[0].Status, "done")
}

// outlast checks that the starter names a misfit worker, which fails no point: another finishes it.
func outlast(u tenant, misfit *testbed.Process, phrases ...string) {
	starter := u.start("sweep --engines snn" + tiny)
	for _, phrase := range phrases {
		starter.AwaitLog(phrase)
	}
	expect(u.t, "the misfit's status after SIGTERM", misfit.Stop(), 0)
	u.worker("")
	expect(u.t, "status", u.finish(starter, 0)[0].Status, "done")
}

func otherStore(u tenant) {
	outlast(u, u.worker("--store "+u.s3.URL("elsewhere")), "the store of worker", "s3://sweeps/elsewhere", "does not hold the campaign")
}

func otherRevision(u tenant) {
	// Changing the text that names the revisions saves building a second worker.
	program, err := os.ReadFile(testbed.Binary(u.t, "worker"))
	must(u.t, err)
	ours, theirs := []byte("%s.%s.assess"), []byte("%s.%s.ASSESS")
	if !bytes.Contains(program, ours) {
		u.t.Fatalf("the worker does not hold %s", ours)
	}
	must(u.t, os.WriteFile(u.path("worker"), bytes.ReplaceAll(program, ours, theirs), 0o700))
	// A process that another test forks meanwhile holds the new file open, so a shell waits for it.
	misfit := u.launch("sh", "-c", `until ./worker --version; do sleep 0.1; done; exec ./worker --threads 1`)
	misfit.AwaitLog(serving)
	outlast(u, misfit, "the engine revision of worker", "its engine revisions are")
}

func tooLittleMemory(u tenant) {
	// Both large points come first, and would fill the window.
	points := testbed.WriteFile(u.t, u.dir, "points.csv", "n,seed\n1000000,1\n1000000,2\n200,1\n200,2\n")
	u.worker("--memory 90MiB")
	starter := u.start("sweep --name sizes --engines snn --kj 0.1 --k 1 --duration 0.02 --warmup 0 --segment 0.01 --window 2 --points", points)
	starter.AwaitLog("not enough memory: the run needs")
	u.awaitStatus("sizes", func(status row, warnings string) bool {
		return status.Done == 2 && strings.Contains(warnings, "point 1 (") && strings.Contains(warnings, "--memory")
	})
	u.worker("--memory 2GiB")
	u.finish(starter, 0, "4 of 4 points done")
}

func unusableServices(u tenant) {
	const sweep = "sweep --name kept --engines snn" + tiny
	address := testbed.FreeAddress(u.t)
	u.worker("")
	u.run(sweep)
	for setting, phrase := range map[string]string{
		"AWS_SECRET_ACCESS_KEY=wrong":             "the credentials from AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY are wrong",
		"MESOSWEEP_STORE=s3://absent/x":           "the bucket does not exist",
		"MESOSWEEP_S3_ENDPOINT=http://" + address: "check --s3-endpoint",
		"MESOSWEEP_TEMPORAL=" + address:           "check --temporal",
	} {
		mistaken := u.with(setting)
		starter, worker := mistaken.start(sweep), mistaken.launch(testbed.Binary(u.t, "worker"), "--log-format json")
		u.finish(starter, 1, phrase)
		if worker.AwaitLog(phrase); phrase == "check --temporal" {
			expect(u.t, "the status after SIGTERM of a worker that waits for Temporal", worker.Stop(), 0)
		} else {
			u.finish(worker, 1)
		}
		expectJSONLines(u.t, worker)
		u.expectNoSecret(u.t, "a message", starter.Log()+worker.Log())
	}
	expect(u.t, "reused", u.run(sweep)[0].Reused, true)
}

func TestAWorkerIsNotReadyWithoutItsServices(t *testing.T) {
	t.Parallel()
	u, address := newSite(t).newTenant(t), testbed.FreeAddress(t)
	u.temporal.Kill()
	worker := u.launch(testbed.Binary(t, "worker"), "--listen "+address)
	worker.AwaitLog("not ready")
	u.awaitReadiness(address, false)
	u.temporal.Restart()
	for _, service := range []*testbed.Process{u.s3.Process, u.temporal.Process} {
		u.awaitReadiness(address, true)
		service.Kill()
		u.awaitReadiness(address, false)
		_, err := testbed.Fetch("http://" + address + "/healthz")
		must(t, err)
		service.Restart()
	}
}
