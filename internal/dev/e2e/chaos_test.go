//go:build integration && chaos && unix

package e2e

import (
	"flag"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/mesosweep/mesosweep/internal/dev/testbed"
)

// released is the commit of the latest release.
const released = "b109e3a"

var maxFaults = flag.Int("faults", 200, "how many faults strike the cluster")

// chaotic returns a fit that takes several rounds of the SFP, a sweep whose points need a match of the
// closure, and a sweep of many points.
func chaotic(t *testing.T) []string {
	const common = " --name storm --out out --checkpoint-every 0.2 --threads 1 --verbose"
	u := newUser(t)
	u.run("simulate --engine snn --n 1000 --k 100 --kj 12 --duration 20 --segment 1 --out recorded")
	return []string{
		"fit " + u.path("recorded/rate.npy") + " --trace-bin 0.5 --n 1000 --k 100 --segment 1 --free kj=0:15 --free delay-min=0.5:6" + common,
		"sweep --closure self-consistent --n 1000 --reset 10 --refractory 2 --mu-ext 30,32 --sigma-ext 2 --k 50 --j -0.3 --delay-min 0.5 --delay-tau 4 --duration 40 --warmup 0.2 --segment 0.25" + common,
		stormy(t),
	}
}

func TestChaosOnACluster(t *testing.T) {
	t.Parallel()
	faults := slices.Concat(
		slices.Repeat([]fault{killWorker}, 50),
		slices.Repeat([]fault{killStarter}, 30),
		slices.Repeat([]fault{cancelAndResume}, 30),
		slices.Repeat([]fault{replaceAndRestore}, 25),
		slices.Repeat([]fault{failProxy}, 35),
		slices.Repeat([]fault{killTemporal}, 17),
		slices.Repeat([]fault{freezeWorker}, 10),
		[]fault{cutOffS3(time.Minute), cutOffS3(5 * time.Second), cutOffS3(0)},
	)
	rand.New(rand.NewPCG(*seed, 1)).Shuffle(len(faults), func(i, j int) { faults[i], faults[j] = faults[j], faults[i] })
	weather(t, chaotic(t), faults[:min(*maxFaults, len(faults))])
}

func TestChaosOfAnUpgradeFromTheRelease(t *testing.T) {
	t.Parallel()
	sweep, u := stormy(t), newSite(t).newTenant(t)
	u.succeed("sh", "-c", `mkdir release && git -C "$0" archive "$1" | tar -x -C release`, testbed.Root(t), released)
	u.goIn(u.path("release"), "build", "-o", u.path("old")+"/", "./cmd/...")
	worker := u.launch(u.path("old/worker"), "--threads 1")
	u.finish(u.launch(u.path("old/starter"), "--json "+sweep+" --detach"), 0)
	worker.AwaitLog("activity=aggregate-point")
	awaitCheckpoints(t, countCheckpoints(worker)+5, worker)
	expect(t, "the old worker's status after SIGTERM", worker.Stop(), 0)

	// No starter of this build touches the campaign until it has finished.
	u.worker("").AwaitLog("activity=write-report")
	u.awaitOpenWorkflows(0)
	u.finish(u.start(sweep), 0, "revision 1:")
	// If the analysis has a new revision, the starter has had the old worker's points analysed again.
	// If it has not, their tables must be this build's as they are.
	u.expectResults(undisturbed(t, sweep))
}

func TestChaosWithTheEmbeddedServer(t *testing.T) {
	t.Parallel()
	const faults = 30
	commands, random := chaotic(t), rand.New(rand.NewPCG(*seed, 2))
	for turn, struck := 0, 0; struck < faults && !t.Failed(); turn = (turn + 1) % len(commands) {
		want, u := undisturbed(t, commands[turn]), newUser(t)
		starter := u.start(commands[turn])
		for share := min(struck+faults/len(commands), faults); struck < share && awaitMoment(t, random, starter, starter); struck++ {
			killAndRestart(t, random, starter, "msg=started")
		}
		u.finish(starter, 0)
		u.expectResults(want)
		expectOnlyEndStates(t, u.files("data/store"))
		restarts, intervals := redone(t, starter.Log())
		t.Logf("%d faults so far; campaign %d took up a run again %d times and repeated %.2f stored intervals", struck, turn, restarts, intervals)
		expect(t, "stored intervals repeated", intervals, 0)
	}
}

func TestChaosDuringTheVeryFirstStart(t *testing.T) {
	t.Parallel()
	const sweep, faults = "sweep --name first --out out --engines snn --verbose" + tiny, 20
	random, calm := rand.New(rand.NewPCG(*seed, 3)), newUser(t)
	began, starter := time.Now(), calm.start(sweep)
	starter.AwaitLog("msg=started")
	startUp := time.Since(began)
	calm.finish(starter, 0)
	whole := time.Since(began)
	for i := range faults {
		u := newUser(t)
		starter := u.start(sweep)
		// Most kills strike the start-up, and some whatever follows, up to the export.
		pause(random, []time.Duration{startUp, startUp, whole}[i%3])
		starter.Kill()
		u.run(sweep)
		u.expectResults(calm.results("out"))
	}
}
