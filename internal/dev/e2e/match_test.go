//go:build integration && unix

package e2e

import (
	"encoding/json"
	"flag"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/mesosweep/mesosweep/internal/dev/testbed"
	"github.com/mesosweep/mesosweep/internal/temporal/protocol"
)

// unlikePopulations writes a network in which each population has neurons of its own, and returns its path.
func unlikePopulations(t testing.TB, count int, mu float64) string {
	text := fmt.Sprintf("closure: self-consistent\nn: 500\ntau: 10\nmu-ext: %g\nsigma-ext: 4\npopulations:\n", mu)
	for i := range count {
		text += fmt.Sprintf("  - {name: P%d, threshold: %g}\n", i, 20+float64(i)/10)
	}
	path := t.TempDir() + "/unlike.yaml"
	must(t, os.WriteFile(path, []byte(text+`projections: [{from: P0, to: "*", k: 20, j: -0.1}]`), 0o644))
	return path
}

// sharedMatch has high rates, at which the rounds are short.
func sharedMatch(u tenant) {
	sweep := "sweep --name unlike --out out --engines sfp --eta white --duration 0.5 --warmup 0.1 --segment 0.25 --config " + unlikePopulations(u.t, 9, 45)
	const didAPart = "activity=" + protocol.MatchPart
	doomed, other := u.worker("--verbose"), u.worker("--verbose")
	starter := u.start(sweep)
	doomed.AwaitLog(didAPart)
	other.AwaitLog(didAPart)
	doomed.Kill()
	u.finish(starter, 0)
	for _, key := range u.keys() {
		expect(u.t, "is a piece of the match: "+key, strings.Contains(key, "/rounds-"), false)
	}
	// A theory command makes the match in one piece, and the campaign then finds it stored.
	alone := newUser(u.t)
	alone.run("theory neuron" + sweep[strings.Index(sweep, " --config"):])
	alone.run(sweep)
	u.expectResults(alone.results("out"))
}

var matchedNetwork = flag.String("network", "", "the file of the network whose match is timed")

// The target: two workers of one core each make a large match 1.7 times as fast as one.
func BenchmarkAMatchOnTwoWorkers(b *testing.B) {
	network, place := *matchedNetwork, site{testbed.StartTemporal(b, "matching.numTaskqueueReadPartitions=1", "matching.numTaskqueueWritePartitions=1"), testbed.StartS3(b)}
	if network == "" {
		network = unlikePopulations(b, 32, 17)
	}
	var seconds [2]float64
	for b.Loop() {
		for i := range seconds {
			u := place.newTenant(b)
			var workers []*testbed.Process
			for range i + 1 {
				workers = append(workers, u.with("GOMAXPROCS=1").worker("--verbose --log-format json"))
			}
			u.start("sweep --engines theory --export summary --config " + network).WaitWithin(time.Hour)
			seconds[i] = secondsOfMatch(b, workers)
		}
	}
	b.ReportMetric(seconds[0], "s/one-worker")
	b.ReportMetric(seconds[0]/seconds[1], "speed-up")
}

// secondsOfMatch returns the time from the start of a match's first task to the end of its last, by the workers' logs.
func secondsOfMatch(t testing.TB, workers []*testbed.Process) float64 {
	var times []time.Time
	for _, worker := range workers {
		for line := range strings.Lines(worker.Stderr()) {
			var task struct {
				Time     time.Time
				Activity string
				Seconds  float64
			}
			if must(t, json.Unmarshal([]byte(line), &task)); task.Activity == protocol.AdvanceMatch {
				times = append(times, task.Time, task.Time.Add(-time.Duration(task.Seconds*float64(time.Second))))
			}
		}
	}
	if len(times) == 0 {
		t.Fatal("the network's match was not shared")
	}
	return slices.MaxFunc(times, time.Time.Compare).Sub(slices.MinFunc(times, time.Time.Compare)).Seconds()
}
