//go:build integration && unix

package e2e

import (
	"errors"
	"fmt"
	"runtime"
	"strings"
	"testing"

	"github.com/mesosweep/mesosweep/internal/dev/testbed"
)

const (
	// endless makes points that run until they are stopped, and store a checkpoint only then.
	endless = " --engines snn --kj 2 --n 2000 --k 50 --duration 1e5s --warmup 0.1 --segment 0.25 --checkpoint-every 1000 "
	// simulating is what the log says when a run begins.
	simulating = "msg=simulating"
)

// The scenarios of the first test keep cores busy, and those of the second mostly wait.

func TestCampaignsShareAndReleaseTheirWorkers(t *testing.T) {
	t.Parallel()
	newSite(t).play(t, map[string]func(tenant){
		"a new revision stops the old one":         replaced,
		"points end with a terminated campaign":    terminated,
		"points end with a campaign begun again":   cancelledWithoutWorker,
		"a small campaign passes a large one":      smallBehindLarge,
		"another server's campaign is not removed": removedFromElsewhere,
	})
}

func TestFaultsOfWorkersAndServicesAreNamed(t *testing.T) {
	t.Parallel()
	newSite(t).play(t, map[string]func(tenant){
		"a task that kills its worker fails": killsItsWorker,
		"a task that hangs is named":         hangs,
		"two starters make one workflow":     twoStarters,
		"a proxy's errors change no byte":    failingProxy,
		"TLS, an expired key and heartbeats": gateway,
	})
}

func replaced(u tenant) {
	worker := u.worker("")
	u.run("sweep --name a --detach" + endless)
	worker.AwaitLog(simulating)
	u.finish(u.start("sweep --name a --engines snn"+tiny), 0, "revision 1 is replaced, and was stopped")
	expect(u.t, "checkpoints, one of each revision", countCheckpoints(worker), 2)
	u.awaitOpenWorkflows(0)
}

func terminated(u tenant) {
	worker := u.worker("")
	started := u.run("sweep --name a --detach --seed 1,2" + endless)[0]
	worker.AwaitLog(simulating)
	must(u.t, u.dial(u.t).TerminateWorkflow(u.t.Context(), started.Workflow, "", "by its user"))
	u.run("rm a")
	u.awaitOpenWorkflows(0)
	// The point's last checkpoint may have come after the removal.
	u.run("rm --orphans")
	expect(u.t, "what is left", fmt.Sprint(u.keys()), "["+u.prefix+"/format.json]")
}

func cancelledWithoutWorker(u tenant) {
	points := "seed,duration\n0,1e5s\n"
	for seed := range 12 {
		points += fmt.Sprintf("%d,0.5\n", seed+1)
	}
	worker, temporal := u.worker("--threads 2"), u.dial(u.t)
	started := u.run("sweep --name a --detach --window 2 --engines snn --n 2000 --k 50 --warmup 0.1 --segment 0.25 --points", testbed.WriteFile(u.t, u.dir, "points.csv", points))[0]
	testbed.Eventually(u.t, "the campaign to continue as new", func() error {
		description, err := temporal.DescribeWorkflowExecution(u.t.Context(), started.Workflow, "")
		if info := description.GetWorkflowExecutionInfo(); err == nil && info.GetFirstRunId() == info.GetExecution().GetRunId() {
			return errors.New("it is in its first run")
		}
		return err
	})
	u.awaitStatus("a", func(status row, _ string) bool { return status.Pending == 1 })
	worker.Stop()
	expect(u.t, "cancelled", u.run("cancel a")[0].Cancelled, true)
	u.run("resume a --detach")
	next := u.worker("--threads 2")
	next.AwaitLog("the point's campaign has ended")
	next.AwaitLog("msg=resuming")
	u.awaitOpenWorkflows(2) // the campaign and its one point
	u.run("cancel a")
	u.awaitOpenWorkflows(0)
}

func smallBehindLarge(u tenant) {
	worker := u.worker("")
	u.run("sweep --name large --detach --seed 1:200:1 --window 12" + endless)
	u.awaitOpenWorkflows(1 + 12)
	worker.AwaitLog(simulating)
	small := u.start("sweep --name small --engines snn" + tiny)
	// A task of the other queue reaches the worker, and waits there.
	light := u.start("sweep --name light --engines sfp" + tiny)
	small.AwaitLog("wait for a free core")
	light.AwaitLog("wait for a free core")
	u.run("cancel light")
	// The core comes free once. Any task of the large campaign that took it would keep it for good.
	worker.Stop()
	u.worker("")
	expect(u.t, "status", u.finish(small, 0)[0].Status, "done")
}

func removedFromElsewhere(u tenant) {
	here := u.with("MESOSWEEP_TEMPORAL=")
	there := here.with("MESOSWEEP_DATA_DIR=" + u.path("other"))
	starter := here.start("sweep --name a --threads 1 --verbose" + endless)
	starter.AwaitLog(simulating)
	u.finish(there.start("rm a"), 1, "is running through the data folder "+u.path("data"))
	u.finish(u.start("status a"), 0, "may be running there")
	starter.Kill()
	u.finish(u.start("rm a"), 1, "--force")
	u.run("rm a --force")

	starter = here.start("sweep --name b --threads 1 --verbose" + endless)
	starter.AwaitLog(simulating)
	expect(u.t, "the status after SIGTERM", starter.Stop(), 130)
	u.run("rm b")
}

func killsItsWorker(u tenant) {
	if runtime.GOOS != "linux" {
		u.t.Skip("only Linux applies ulimit -d to a Go program's heap")
	}
	// The worker believes that it has more memory than the system gives it.
	limited := `ulimit -d 800000; exec "$0" --threads 1 --memory 500GiB`
	worker := u.launch("sh", "-c", limited, testbed.Binary(u.t, "worker"))
	points := testbed.WriteFile(u.t, u.dir, "points.csv", "n,k\n10000000,1000\n200,50\n")
	starter := u.start("sweep --name a --engines snn --duration 1 --warmup 0.2 --segment 0.25 --points", points)
	// The deaths take a minute in all, each of which has the whole timeout.
	for deaths := 0; starter.Running(); deaths++ {
		testbed.Eventually(u.t, "the worker or the starter to end", func() error {
			if worker.Running() && starter.Running() {
				return errors.New("both run")
			}
			return nil
		})
		if deaths == 0 {
			starter.AwaitLog("the worker died") // although no worker is left to answer its queries
			u.awaitStatus("a", func(_ row, warnings string) bool { return strings.Contains(warnings, "point 1 (") })
		}
		worker.Restart()
	}
	rows := u.finish(starter, 3)
	mentions(u.t, rows[0].Error, "killed its worker 3 times", "--memory")
	expect(u.t, "the other point", rows[1].Status, "done")
}
