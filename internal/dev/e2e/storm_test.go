//go:build integration && unix

package e2e

import (
	"errors"
	"flag"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"github.com/mesosweep/mesosweep/internal/dev/testbed"
)

var seed = flag.Uint64("seed", 1, "seed of the order and the moments of the faults")

func TestAFewFaultsChangeNoByte(t *testing.T) {
	t.Parallel()
	weather(t, []string{stormy(t)}, []fault{freezeWorker, killWorker, killStarter, killTemporal, cutOffS3(time.Second), cancelAndResume, replaceAndRestore, failProxy})
}

// stormy returns a campaign in which both engines take checkpoints, and short points form groups.
func stormy(t testing.TB) string {
	points := "seed,n,duration\n1,3000,20\n2,100,400\n"
	for seed := range 10 {
		points += fmt.Sprintf("%d,200,1\n", seed)
	}
	points += "3,3000,20\n4,100,400\n"
	return "sweep --name storm --out out --kj 2 --k 50 --warmup 0.2 --segment 0.25 --checkpoint-every 0.2 --window 3 --threads 1 --verbose --points " +
		testbed.WriteFile(t, t.TempDir(), "points.csv", points)
}

// storm is one campaign on a cluster, and the faults that befall it.
type storm struct {
	tenant
	command string
	proxy   *testbed.Proxy // in front of S3
	random  *rand.Rand
	starter *testbed.Process
	workers []*testbed.Process
	// stranded counts the tasks that went on working while cut off, and so may repeat an interval.
	stranded int
}

type fault func(*storm)

// weather runs the campaigns in turn, each time from nothing, until all the faults have struck. Their
// commands must name them storm.
func weather(t *testing.T, commands []string, faults []fault) {
	var wants []results
	for _, command := range commands {
		wants = append(wants, undisturbed(t, command))
	}
	place, random := newSite(t), rand.New(rand.NewPCG(*seed, 0))
	for turn, struck := 0, 0; struck < len(faults) && !t.Failed(); turn = (turn + 1) % len(commands) {
		s := &storm{command: commands[turn], random: random}
		s.tenant, s.proxy = place.newTenant(t).behindProxy()
		s.workers = []*testbed.Process{s.worker(""), s.worker("")}
		s.starter = s.start(s.command)
		s.starter.AwaitLog("msg=started")
		// No campaign takes more than its share, so that all are struck.
		share := min(struck+(len(faults)+len(commands)-1)/len(commands), len(faults))
		for ; struck < share && awaitMoment(t, random, s.starter, s.workers...); struck++ {
			faults[struck](s)
		}
		s.finish(s.starter, 0)
		s.awaitOpenWorkflows(0)
		for _, worker := range s.workers {
			expect(t, "a worker's status after SIGTERM", worker.Stop(), 0)
		}
		s.expectResults(wants[turn])
		expectOnlyEndStates(t, s.keys())
		restarts, intervals := redone(t, s.workers[0].Log(), s.workers[1].Log())
		t.Logf("%d faults so far; campaign %d took up a run again %d times and repeated %.2f stored intervals, of %d allowed", struck, turn, restarts, intervals, s.stranded)
		expect(t, "at most an interval was repeated per task cut off", intervals <= float64(s.stranded), true)
	}
}

// awaitMoment lets the work go on for a random while. It reports whether the campaign still runs.
func awaitMoment(t testing.TB, random *rand.Rand, starter *testbed.Process, workers ...*testbed.Process) bool {
	// A match and a fit's proposal store no checkpoint of a run, and must be struck too.
	due, latest := countCheckpoints(workers...)+1+random.IntN(3), time.Now().Add(time.Duration(2+random.IntN(8))*time.Second)
	testbed.Eventually(t, "the campaign to go on", func() error {
		if starter.Running() && countCheckpoints(workers...) < due && time.Now().Before(latest) {
			return errors.New("no further checkpoint")
		}
		return nil
	})
	pause(random, 200*time.Millisecond)
	return starter.Running()
}

func pause(random *rand.Rand, longest time.Duration) {
	time.Sleep(time.Duration(random.Float64() * float64(longest)))
}

// killAndRestart at times kills the process again while it starts. It waits for its sign of life.
func killAndRestart(t testing.TB, random *rand.Rand, p *testbed.Process, sign string) {
	if random.IntN(3) == 0 {
		p.Restart()
		pause(random, 300*time.Millisecond)
	}
	p.Kill()
	before := strings.Count(p.Stderr(), sign)
	p.Restart()
	testbed.Eventually(t, p.String()+" to come back", func() error {
		if strings.Count(p.Stderr(), sign) == before {
			return errors.New("no sign of life")
		}
		return nil
	})
}

func killWorker(s *storm) { killAndRestart(s.t, s.random, s.workers[s.random.IntN(2)], serving) }

func killStarter(s *storm) { killAndRestart(s.t, s.random, s.starter, "msg=started") }

func killTemporal(s *storm) {
	s.stranded += len(s.workers)
	s.temporal.Kill()
	pause(s.random, 3*time.Second)
	s.temporal.Restart()
}

func cutOffS3(outage time.Duration) fault {
	return func(s *storm) {
		s.s3.Kill()
		time.Sleep(outage)
		s.s3.Restart()
	}
}

// failProxy has the proxy answer every request with an error, and then every fifth.
func failProxy(s *storm) {
	for _, share := range []float64{1, 0.2} {
		s.proxy.Intercept(proxyErrors(share))
		pause(s.random, 3*time.Second)
	}
	s.proxy.Intercept(nil)
}

func cancelAndResume(s *storm) {
	s.run("cancel storm")
	killStarter(s)
}

// replaceAndRestore starts a revision with other engines, and then the campaign as it was. A fit
// must refuse to be replaced.
func replaceAndRestore(s *storm) {
	if rival := s.start(s.command + " --detach --engines snn"); strings.HasPrefix(s.command, "fit") {
		s.finish(rival, 2, "never replaced")
	} else {
		s.finish(rival, 0)
	}
	pause(s.random, 2*time.Second)
	killStarter(s)
}

// freezeWorker stops a worker in mid-run, and wakes it once the other has taken that run up.
func freezeWorker(s *storm) {
	first := s.random.IntN(2)
	for _, i := range []int{first, 1 - first} {
		sleeper, other := s.workers[i], s.workers[1-i]
		sleeper.Freeze()
		run, busy := unfinishedRun(sleeper.Stderr())
		if busy {
			s.stranded++
			before := strings.Count(other.Stderr(), run)
			// A run whose last checkpoint was stored just in time is not taken up.
			for limit := time.Now().Add(time.Minute); strings.Count(other.Stderr(), run) == before && s.starter.Running() && time.Now().Before(limit); {
				time.Sleep(100 * time.Millisecond)
			}
			s.t.Logf("a frozen worker wakes; its run went elsewhere: %v", strings.Count(other.Stderr(), run) > before)
			pause(s.random, time.Second)
		}
		if sleeper.Thaw(); busy {
			return
		}
	}
}

// unfinishedRun returns the run of the log's last step, unless a simulation has ended since.
func unfinishedRun(log string) (run string, found bool) {
	steps := stepLine.FindAllStringSubmatchIndex(log, -1)
	if len(steps) == 0 {
		return "", false
	}
	last := steps[len(steps)-1]
	since := log[last[1]:]
	return log[last[4]:last[5]], !strings.Contains(since, "activity=validate-snn") && !strings.Contains(since, "activity=integrate-sfp") && !strings.Contains(since, serving)
}
