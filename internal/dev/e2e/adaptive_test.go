//go:build unix

package e2e

import (
	"encoding/json"
	"strings"
	"testing"
)

func TestARefinedSweepThatIsKilledEndsWithTheSameBytes(t *testing.T) {
	t.Parallel()
	const sweep = "sweep --name hopf --out out --engines theory --kj 10,11 --refine 3 --segment 0.1 --export summary --verbose"
	u := newUser(t)
	starter := u.start(sweep)
	starter.AwaitLog("activity=aggregate-point")
	starter.Kill()
	var couplings []float64
	for _, r := range u.run("resume hopf --out out --export summary") {
		couplings = append(couplings, r.KJ)
	}
	// The Hopf point lies at 10.22 mV.
	expect(t, "the couplings", [5]float64(couplings), [5]float64{10, 10.125, 10.25, 10.5, 11})
	u.expectResults(undisturbed(t, sweep))
}

func TestPrecisionContinuesTheRunsThatNeedIt(t *testing.T) {
	t.Parallel()
	u := newUser(t)
	starter := u.start("sweep --kj 1 --precision 0.6 --verbose --export summary" + tiny)
	u.finish(starter, 0)
	var rows []struct {
		Duration float64
		Floor    float64 `json:"noise_floor_db"`
	}
	must(t, json.Unmarshal([]byte(starter.Stdout()), &rows))
	// It needed the duration at which the floor would have been just that.
	if r := rows[0]; r.Floor > 0.6 || r.Duration <= 1 || 0.6*0.6/(r.Floor*r.Floor) > 3 {
		t.Errorf("it ended after %g s with a floor of %g dB", r.Duration, r.Floor)
	}
	expect(t, "runs that began from nothing", strings.Count(starter.Stderr(), "msg=simulating"), 2)
}
