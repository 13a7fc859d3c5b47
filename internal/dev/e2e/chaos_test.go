//go:build integration && chaos && unix

package e2e

import (
	"math/rand/v2"
	"slices"
	"testing"
	"time"
)

func TestChaosOnACluster(t *testing.T) {
	t.Parallel()
	faults := slices.Concat(
		slices.Repeat([]fault{killWorker}, 22),
		slices.Repeat([]fault{killStarter}, 12),
		slices.Repeat([]fault{killTemporal}, 10),
		slices.Repeat([]fault{freezeWorker}, 6),
		[]fault{cutOffS3(time.Minute), cutOffS3(5 * time.Second), cutOffS3(0)},
	)
	rand.New(rand.NewPCG(*seed, 1)).Shuffle(len(faults), func(i, j int) { faults[i], faults[j] = faults[j], faults[i] })
	weather(t, faults)
}

func TestChaosWithTheEmbeddedServer(t *testing.T) {
	t.Parallel()
	const faults = 30
	sweep, random := stormy(t), rand.New(rand.NewPCG(*seed, 2))
	want := undisturbed(t, sweep)
	for struck := 0; struck < faults && !t.Failed(); {
		u := newUser(t)
		starter := u.start(sweep)
		for ; struck < faults && awaitMoment(t, random, starter, starter); struck++ {
			killAndRestart(t, random, starter, "msg=started")
		}
		u.finish(starter, 0)
		u.expectResults(want)
		expectOnlyEndStates(t, u.files("data/store"))
		restarts, intervals := redone(t, starter.Log())
		t.Logf("%d faults so far; this campaign took up a run again %d times and repeated %.2f stored intervals", struck, restarts, intervals)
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
