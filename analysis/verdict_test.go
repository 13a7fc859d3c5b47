package analysis

import (
	"math"
	"strings"
	"testing"
)

func TestNoiseFloorIsTheDistanceOfIndependentRuns(t *testing.T) {
	signals := map[string]signal{"white": white, "narrow peak": resonance(15.5, 0.78), "limit cycle": limitCycle, "bursty": bursty}
	for name, generate := range signals {
		t.Run(name, func(t *testing.T) {
			random := seeded(5)
			var distances, floors float64
			for range 40 {
				c := Compare(estimate(t, generate(random, 100)), estimate(t, generate(random, 100)))
				distances += square(c.Distance)
				floors += square(c.NoiseFloor)
				if c.Verdict == Differ || c.Verdict != Agree && name != "bursty" {
					t.Errorf("%+v", c)
				}
			}
			// With bands that move together, 40 pairs know the ratio to 11%; otherwise to 4%.
			tolerance := 0.15
			if name == "bursty" {
				tolerance = 0.4
			}
			near(t, "distance over floor", math.Sqrt(distances/floors), 1, tolerance)
		})
	}
}

func scaled(trace []float32, decibels, offset float64) []float32 {
	for i, x := range trace {
		trace[i] = float32(20 + offset + float64(x-20)*math.Pow(10, decibels/20))
	}
	return trace
}

func TestVerdicts(t *testing.T) {
	random := seeded(6)
	for _, c := range []struct {
		name                      string
		seconds, decibels, offset float64
		want                      Verdict
	}{
		{"half a dB apart", 100, 0.5, 0, Agree},
		{"a recording of 30 s", 30, 0, 0, Agree},
		{"2 dB apart", 100, 2, 0, Differ},
		{"3 dB apart in 30 s", 30, 3, 0, Differ},
		{"few segments", 10, 0, 0, Inconclusive},
		{"no segment", 1, 0, 0, Inconclusive},
		{"rates 1% apart", 100, 0, 0.2, Agree},
		{"rates 10% apart", 100, 0, 2, Differ},
		{"rates 10% apart and no segment", 1, 0, 2, Differ},
	} {
		for range 15 {
			got := Compare(estimate(t, white(random, c.seconds)), estimate(t, scaled(white(random, c.seconds), c.decibels, c.offset)))
			if got.Verdict != c.want || got.Reason == "" {
				t.Errorf("%s: %+v", c.name, got)
			}
		}
	}
}

// The burst lies where the window hides it from the spectrum, and inflates the error of the rate.
func TestRatesFarApartNeverAgree(t *testing.T) {
	random := seeded(9)
	spoilt := white(random, 40)
	spoilt[0] += 20 * float32(len(spoilt))
	if c := Compare(estimate(t, white(random, 100)), estimate(t, spoilt)); c.Verdict == Agree {
		t.Errorf("%+v", c)
	}
	a := estimate(t, white(random, 100))
	b := a
	b.Rate, b.RateError = 2*a.Rate, a.Rate
	if c := Compare(a, b); c.Verdict != Inconclusive || !strings.Contains(c.Reason, "mean rates") {
		t.Errorf("%+v", c)
	}
}

func TestNothingToCompare(t *testing.T) {
	silent, busy := estimate(t, make([]float32, 20_000)), estimate(t, white(seeded(7), 40))
	other := busy
	other.Step *= 2
	for _, pair := range [][2]Spectrum{{silent, silent}, {{}, {}}, {busy, other}} {
		if c := Compare(pair[0], pair[1]); c.Verdict != Inconclusive || c.Bands != 0 || c.Distance != 0 {
			t.Errorf("%+v", c)
		}
	}
}
