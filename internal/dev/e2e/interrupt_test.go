//go:build unix

package e2e

import (
	"crypto/rand"
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/mesosweep/mesosweep/internal/dev/testbed"
)

func TestAnInterruptedCampaignEndsWithTheSameBytes(t *testing.T) {
	t.Parallel()
	want := undisturbed(t, lasting)
	resume := func(u user, line string) {
		u.t.Helper()
		if s := u.status("lasting"); s.Status != "interrupted" || s.Percent <= 0 || s.Percent >= 100 {
			u.t.Errorf("status: %+v", s)
		}
		if r := u.run(line)[0]; r.Reused || r.ResumedFrom <= 0 {
			u.t.Errorf("it did not go on from a checkpoint: %+v", r)
		}
		u.expectResults(want)
		expectOnlyEndStates(u.t, u.files("data/store"))
	}

	t.Run("Ctrl-C", func(t *testing.T) {
		t.Parallel()
		u := newUser(t)
		// No checkpoint falls due, so the one that it resumes from is that of the signal.
		starter := u.start(lasting + " --checkpoint-every 1000")
		starter.AwaitLog("msg=simulating")
		starter.Signal(os.Interrupt)
		u.finish(starter, 130, checkpointed, "starter resume lasting --out out")
		resume(u, "resume lasting --out out")
	})

	t.Run("kill -9", func(t *testing.T) {
		t.Parallel()
		u := newUser(t)
		starter := u.start(lasting)
		awaitCheckpoints(t, 3, starter)
		starter.Kill()
		testbed.WriteFile(t, u.path("out"), ".partial-"+rand.Text(), "") // as a killed export leaves it
		resume(u, lasting)
	})
}

func countCheckpoints(processes ...*testbed.Process) (n int) {
	for _, p := range processes {
		n += strings.Count(p.Stderr(), checkpointed)
	}
	return n
}

func awaitCheckpoints(t testing.TB, n int, processes ...*testbed.Process) {
	t.Helper()
	testbed.Eventually(t, "checkpoints", func() error {
		if got := countCheckpoints(processes...); got < n {
			return fmt.Errorf("%d of %d", got, n)
		}
		return nil
	})
}

func TestASecondTerminalManagesARunningCampaign(t *testing.T) {
	t.Parallel()
	u := newUser(t)
	points := testbed.WriteFile(t, u.dir, "points.csv", "kj,duration\n1,1\n2,20000s\n")
	u.run("sweep --name first --engines snn --kj 1" + tiny)
	starter := u.start("sweep --name endless --engines snn --n 200 --k 50 --warmup 0.2 --segment 0.25 --threads 1 --verbose --points", points)
	starter.AwaitLog("msg=simulating")

	if s := u.status("endless"); s.Status != "running" || s.Done != 1 || s.Pending != 1 {
		t.Errorf("status: %+v", s)
	}
	u.finish(u.start("rm endless"), 1, "starter cancel endless")
	expect(t, "cancelled", u.run("cancel endless")[0].Cancelled, true)
	u.finish(starter, 1, "the campaign was cancelled", checkpointed)
	expect(t, "cancelled twice", u.run("cancel endless")[0].Cancelled, false)

	statuses := map[string]string{}
	for _, r := range u.run("list") {
		statuses[r.Name] = r.Status
	}
	expect(t, "list", fmt.Sprint(statuses), "map[endless:cancelled first:done]")
	rows := u.finish(u.start("report endless --out so-far"), 0, "1 of 2 points have no result yet")
	expect(t, "the statuses in the report", rows[0].Status+" "+rows[1].Status, "done pending")
	mentions(t, u.read("so-far/summary.csv"), "pending")

	resumed := u.start("resume endless --threads 1 --verbose")
	resumed.AwaitLog("msg=resuming")
	expect(t, "the status after SIGTERM", resumed.Stop(), 130)

	u.run("rm endless")
	u.finish(u.start("status endless"), 2, "no such campaign")
	for _, r := range u.run("verify first --recompute") {
		expect(t, r.Check+": "+r.Finding, r.OK, true)
	}
	u.run("rm first")
	expect(t, "what is left", fmt.Sprint(u.files("data/store")), "[format.json]")
}
