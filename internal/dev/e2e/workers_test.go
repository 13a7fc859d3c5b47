//go:build integration && unix

package e2e

import (
	"regexp"
	"strconv"
	"testing"

	"github.com/mesosweep/mesosweep/internal/dev/testbed"
)

// The target: two workers of one core each are at least 1.8 times as fast as one. The servers need
// some time of their own, so a machine with two cores understates it.
func BenchmarkTwoWorkers(b *testing.B) {
	sweep, place := oneSecondPoints(b, "sfp,snn", 100)+" --export summary", site{testbed.StartTemporal(b), testbed.StartS3(b)}
	var seconds [2]float64
	for b.Loop() {
		for i := range seconds {
			u := place.newTenant(b)
			for range i + 1 {
				u.with("GOMAXPROCS=1").worker("")
			}
			seconds[i] = u.measure(sweep).wall
		}
	}
	b.ReportMetric(seconds[0], "s/one-worker")
	b.ReportMetric(seconds[0]/seconds[1], "speed-up")
}

// The target: a worker's memory after its second thousand runs is what it was after the first.
func BenchmarkWorkerMemory(b *testing.B) {
	server, address := testbed.StartTemporal(b), testbed.FreeAddress(b)
	u := newUser(b, "MESOSWEEP_TEMPORAL="+server.Address)
	u.worker("--listen " + address)
	// The collector's goal is twice the heap that was live at its last cycle.
	goal := regexp.MustCompile(`(?m)^go_memstats_next_gc_bytes (\S+)`)
	for b.Loop() {
		for i, unit := range []string{"live-MiB/1000-runs", "live-MiB/2000-runs"} {
			u.measure(shortPoints(1000) + " --name flat --export summary --n " + strconv.Itoa(1000+i))
			metrics, err := testbed.Fetch("http://" + address + "/metrics")
			must(b, err)
			bytes, err := strconv.ParseFloat(goal.FindStringSubmatch(metrics)[1], 64)
			must(b, err)
			b.ReportMetric(bytes/2/(1<<20), unit)
		}
	}
}
