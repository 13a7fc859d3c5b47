//go:build unix

package e2e

import (
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"math"
	"path"
	"slices"
	"strings"
	"testing"

	"github.com/mesosweep/mesosweep/internal/dev/testbed"
)

func TestTheMainJobLeavesItsOutputs(t *testing.T) {
	t.Parallel()
	u := newUser(t)
	starter := u.start("sweep --kj 5,10,12 --name main --n 1000 --k 200 --duration 2 --warmup 0.5 --segment 0.25")
	rows := u.finish(starter, 0, "3 of 3 points done", "report: results/main/report.html")
	if strings.Contains(starter.Stderr(), "level=") {
		t.Error("log lines were shown without --verbose")
	}
	expect(t, "rows", len(rows), 3)
	files := u.files("results/main")
	for i, r := range rows {
		if r.KJ != []float64{5, 10, 12}[i] || r.Status != "done" || r.Reused || r.Verdict == "" {
			t.Errorf("row %d is %+v", i, r)
		}
		if math.Abs(r.RateSFP-20) > 5 || math.Abs(r.RateSNN-20) > 5 {
			t.Errorf("%s fires at %g and %g Hz, far from the fixed point's 20", r.Label, r.RateSFP, r.RateSNN)
		}
		for _, name := range []string{"rate_sfp.npy", "rate_snn.npy", "spectrum.csv"} {
			expect(t, r.Label+" has "+name, slices.Contains(files, path.Join("points", r.Label, name)), true)
		}
		mentions(t, u.read(path.Join("results/main/points", r.Label, "rate_snn.npy"))[:128], "'<f4'", "(1, 1, 4000)")
		mentions(t, u.read("results/main/summary.csv"), r.Label+","+r.Key)
	}
	mentions(t, u.read("results/main/report.html"), "<svg")

	type listed struct {
		Files []struct{ Path, SHA256 string }
	}
	var manifest struct {
		listed
		Points []listed
	}
	must(t, json.Unmarshal([]byte(u.read("results/main/manifest.json")), &manifest))
	unlisted := u.results("results/main")
	for _, part := range append(manifest.Points, manifest.listed) {
		for _, file := range part.Files {
			expect(t, "the checksum of "+file.Path, fmt.Sprintf("%x", unlisted[file.Path]), file.SHA256)
			delete(unlisted, file.Path)
		}
	}
	expect(t, "files that the manifest omits", len(unlisted), 0)
}

func TestOnlyWhatIsNewIsSimulated(t *testing.T) {
	t.Parallel()
	u := newUser(t)
	const sweep = "sweep --name grow --out out" + tiny
	first := u.run(sweep + "--kj 1,2")
	for _, step := range []struct {
		flags       string
		reused      []bool
		resumedFrom float64
	}{
		{"--kj 1,2", []bool{true, true}, 0},
		{"--kj 2,1", []bool{true, true}, 0},
		{"--kj 2,1.5,1", []bool{true, false, true}, 0},
		{"--kj 1 --duration 0.5", []bool{true}, 0},
		{"--kj 1 --segment 0.125", []bool{true}, 0},
		{"--kj 1 --duration 2", []bool{false}, 1.2},
		{"--kj 1 --duration 2 --replicas 2", []bool{false}, 0},
	} {
		rows := u.run(sweep + step.flags)
		expect(t, step.flags+": rows", len(rows), len(step.reused))
		for i, r := range rows {
			expect(t, step.flags+": reused", r.Reused, step.reused[i])
			expect(t, step.flags+": resumed from", r.ResumedFrom, step.resumedFrom)
			for _, old := range first {
				if old.Label == r.Label && len(rows) > 1 && (old.Key != r.Key || old.RateSFP != r.RateSFP || old.RateSNN != r.RateSNN) {
					t.Errorf("%s: the result of %s changed", step.flags, r.Label)
				}
			}
		}
	}
	u.expectResults(undisturbed(t, sweep+"--kj 1 --duration 2 --replicas 2"))
	expect(t, "revision", u.status("grow").Revision, 7)
}

func TestARunawayPointFailsOnceAndAlone(t *testing.T) {
	t.Parallel()
	u := newUser(t)
	starter := u.start("sweep --name runaway --out out --mu-ext 21 --sigma-ext 2 --kj 1,30 --verbose" + tiny)
	rows := u.finish(starter, 3, "1 of 2 points failed")
	if len(rows) != 2 || rows[0].Status != "done" || rows[1].Status != "failed" {
		t.Fatalf("rows: %+v", rows)
	}
	mentions(t, rows[1].Error, "fixed point")
	mentions(t, starter.Stderr(), "failed: kj=30: "+rows[1].Error)
	if attempts := strings.Count(starter.Stderr(), "kind=BadPoint"); attempts < 1 || attempts > 2 {
		t.Errorf("the point failed %d times, want at most once for each engine", attempts)
	}
	s := u.status("runaway")
	expect(t, "done, failed and pending", [3]int{s.Done, s.Failed, s.Pending}, [3]int{1, 1, 0})
}

func TestANameStaysText(t *testing.T) {
	t.Parallel()
	u := newUser(t)
	names := []string{"../x", "<script>", "=1+1"}
	for _, name := range names {
		u.run("sweep --engines snn"+tiny, "--name", name)
	}
	var reports int
	for _, file := range u.files(".") {
		if !strings.HasPrefix(file, "results/") && !strings.HasPrefix(file, "data/") {
			t.Errorf("%s lies outside the results and the data folder", file)
		}
		if path.Base(file) == "report.html" {
			reports++
			expect(t, "the depth of "+file, strings.Count(file, "/"), 2)
			_, title, _ := strings.Cut(u.read(file), "<title>")
			title, _, _ = strings.Cut(title, "</title>")
			expect(t, "markup in the title "+title, strings.Contains(title, "<"), false)
		}
	}
	expect(t, "reports", reports, len(names))
	var listed []string
	for _, r := range u.run("list") {
		listed = append(listed, r.Name)
	}
	slices.Sort(listed)
	expect(t, "the names listed", fmt.Sprint(listed), fmt.Sprint(names))
	expect(t, "the name removed", u.run("rm ../x")[0].Name, "../x")
}

func TestStartersShareADataFolder(t *testing.T) {
	t.Parallel()
	u := newUser(t)
	const sweep = "sweep --engines snn --threads 1" + tiny
	starters := []*testbed.Process{
		u.start(sweep + "--name same --kj 1:4:1 --out a"),
		u.start(sweep + "--name same --kj 1:4:1 --out a"),
		u.start(sweep + "--name other --kj 3:6:1 --out c"),
	}
	for _, starter := range starters {
		rows := u.finish(starter, 0, "4 of 4 points done")
		expect(t, "rows", len(rows), 4)
	}
	const shared = "points/kj=4_n=200_k=50/rate_snn.npy"
	expect(t, "the shared trace", sha256.Sum256([]byte(u.read("c/"+shared))), u.results("a")[shared])
	expectOnlyEndStates(t, u.files("data/store"))
}
