//go:build integration && unix

package e2e

import (
	"maps"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/mesosweep/mesosweep/internal/dev/testbed"
	"github.com/mesosweep/mesosweep/solver/closure"
)

const namedNetwork = `name: mynet
sigma-ext: 2.6
segment: 0.1
warmup: 0.1
populations:
  - {name: E, n: 100, mu-ext: 19}
projections:
  - {from: E, to: E, k: 50, j: 0.04, delay-min: 2}
`

func TestFitsAndSweepsOfOneNamedNetworkLeaveEachOtherAlone(t *testing.T) {
	t.Parallel()
	u := newUser(t)
	testbed.WriteFile(t, u.dir, "mynet.yaml", namedNetwork)
	const fit = "fit --config mynet.yaml --engines theory --free E.mu-ext=15:22 --want E.rate="
	running := u.start("sweep --config mynet.yaml --engines snn --duration 1e5s --threads 1 --verbose")
	running.AwaitLog("msg=simulating")
	u.run(fit + "18")
	expect(t, "the sweep beside a fit", u.status("mynet").Status, "running")
	running.Stop()
	u.run(fit + "12")
	fitted, _ := filepath.Glob(u.path("results/mynet-fit-*/fitted.yaml"))
	if len(fitted) != 2 {
		t.Fatalf("two fits left %v", fitted)
	}
	before := u.results("results")
	u.finish(u.start("sweep --config mynet.yaml --engines theory --network", fitted[0]), 0, "results/mynet/report.html")

	// Nor does a name that is given by hand take a fit's place, in its folder or in the store.
	name := filepath.Base(filepath.Dir(fitted[0]))
	for _, rival := range []string{fit + "15", "sweep --engines theory --network " + fitted[0]} {
		u.finish(u.start(rival, "--name", name), 2, "never overwritten")
		u.finish(u.start(rival, "--name", name, "--out", "elsewhere"), 2, "never replaced")
	}
	u.run("resume", name)
	after := u.results("results")
	maps.DeleteFunc(after, func(path string, _ [32]byte) bool { return strings.HasPrefix(path, "mynet/") })
	expect(t, "the fits' files are as they were", maps.Equal(before, after), true)

	questions, _ := filepath.Glob(u.path("data/store/campaigns/" + name + "*/*/question"))
	must(t, os.Truncate(questions[0], 90))
	u.finish(u.start("verify", name), 1, "question is truncated or altered", "run the command that began the campaign again")
	u.run(fit + "18")
	u.run(fit + "12")
	u.run(fit+"12", "--config", u.path("mynet.yaml")) // the same fit, by another path
	again, _ := filepath.Glob(u.path("results/mynet-fit-*"))
	expect(t, "the folders of fits", len(again), 2)
	expect(t, "intact again", u.run("verify", name)[0].OK, true)

	must(t, os.WriteFile(fitted[0], []byte("# mine"), 0o600))
	u.finish(u.start("resume", name), 2, "fitted.yaml is not as mesosweep wrote it")
}

func TestStudiesOfTheReleaseAreVerifiedMendedAndContinued(t *testing.T) {
	t.Parallel()
	u, fixtures := newUser(t), filepath.Join(testbed.Root(t), "internal", "store", "testdata")
	must(t, os.CopyFS(u.path("data/store"), os.DirFS(filepath.Join(fixtures, "format1-studies"))))
	must(t, os.CopyFS(u.path("results"), os.DirFS(filepath.Join(fixtures, "format1-exports"))))
	fit := "fit --name fit --want E.rate=18 --free drive=15:22 --duration 0.5 --replicas 1 --warmup 0.1 --segment 0.1 --network " + filepath.Join(fixtures, "fit.yaml")
	for _, c := range []struct{ damaged, advice, cure string }{
		{"points/000000", "run the command that began the campaign again", fit},
		{"rounds/00000[13]/points/000000", "starter resume fit", "resume fit"},
		{"rounds/00000[23]/campaign", "starter resume fit", "resume fit"},
	} {
		names, _ := filepath.Glob(u.path("data/store/campaigns/fit-*/*/" + c.damaged))
		for _, name := range names {
			must(t, os.Truncate(name, 90))
		}
		expect(t, "findings in "+c.damaged, len(u.finish(u.start("verify fit"), 1, c.advice)), len(names))
		u.finish(u.start(c.cure), 0, "revision 1:")
		expect(t, "intact again", u.run("verify fit")[0].OK, true)
		mentions(t, u.read("results/fit/fitted.yaml"), "drive = 19.7093 (95%: 19.6175 to 19.8016)", "mu-ext: 19.7093")
	}

	corrected := closure.Revision != 1
	resumed := u.start("resume match")
	expect(t, "the matched point is reused", u.finish(resumed, 0)[0].Reused, !corrected)
	expect(t, "it is said to start again", strings.Contains(resumed.Stderr(), "the corrected runs start again"), corrected)
}
