//go:build integration && unix

package e2e

import (
	"regexp"
	"strconv"
	"testing"
)

var stepLine = regexp.MustCompile(`msg=(simulating|resuming|checkpoint) (run=\w+ replica=\d+)(?: \w+_s=(\S+))?`)

// redone reads the logs of all processes that worked on a campaign. It returns how often a run was
// taken up again, and how many checkpoint intervals were logged twice. What a killed task had done
// since its last checkpoint is in no log, and is less than one interval.
func redone(t testing.TB, logs ...string) (restarts int, intervals float64) {
	type run struct{ attempts, simulated, reached, interval float64 }
	runs := map[string]run{}
	for _, log := range logs {
		positions := map[string]float64{}
		for _, line := range stepLine.FindAllStringSubmatch(log, -1) {
			id, r := line[2], runs[line[2]]
			at, _ := strconv.ParseFloat(line[3], 64) // absent at the beginning
			if line[1] == "checkpoint" {
				r.simulated, r.reached, r.interval = r.simulated+at-positions[id], max(r.reached, at), max(r.interval, at-positions[id])
			} else {
				r.attempts++
			}
			runs[id], positions[id] = r, at
		}
	}
	if len(runs) == 0 {
		t.Fatal("the logs tell of no run")
	}
	for id, r := range runs {
		const rounding = 1e-6
		restarts += int(r.attempts) - 1
		if twice := r.simulated - r.reached; twice > rounding {
			intervals += twice / r.interval
			if twice > (r.attempts-1)*r.interval+rounding {
				t.Errorf("%s: %g s were simulated twice in %g attempts, and an interval is %g s", id, twice, r.attempts, r.interval)
			}
		}
	}
	return restarts, intervals
}
