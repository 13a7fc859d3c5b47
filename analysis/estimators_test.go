package analysis

import (
	"math"
	"math/rand/v2"
	"reflect"
	"testing"

	"pgregory.net/rapid"
)

// shortRun estimates a spectrum from 17 segments of half a second.
func shortRun(t *testing.T, random *rand.Rand, signals ...signal) Spectrum {
	t.Helper()
	welch, err := NewWelch(testBin, 0.5)
	if err != nil {
		t.Fatal(err)
	}
	sum := signals[0](random, 4.5)
	for _, other := range signals[1:] {
		for i, x := range other(random, 4.5) {
			sum[i] += x
		}
	}
	welch.Add(sum)
	return welch.Spectrum()
}

// tone is a sine, whose sharp line passes any test of significance.
func tone(freq, amplitude float64) signal {
	return func(_ *rand.Rand, seconds float64) []float32 {
		return sample(seconds, func(t float64) float64 { return amplitude * math.Sin(2*math.Pi*freq*t) })
	}
}

func TestPeaksOfShortRuns(t *testing.T) {
	const runs = 200
	for _, c := range []struct {
		name          string
		signals       []signal
		freq, within  float64
		minShareFound float64
	}{
		{"a limit cycle with harmonics", []signal{limitCycle}, 12.3, 1, 1},
		{"a broad peak above a sharp one", []signal{resonance(20, 30), tone(180, 0.7)}, 20, 7, 0.8},
		{"a hump above a sharp peak", []signal{resonance(20, 70), tone(180, 0.5)}, 20, 17, 0},
		{"a rhythm too slow for the segment, with a harmonic", []signal{white, tone(4, 5), tone(24, 1)}, 4, 1, 0},
		{"a rhythm beyond slow fluctuations", []signal{resonance(0, 3), tone(60, 1)}, 60, 1, 0.7},
	} {
		random, found := seeded(11), 0.0
		for range runs {
			if peak, ok := shortRun(t, random, c.signals...).Peak(0, math.Inf(1)); ok {
				found++
				near(t, c.name, peak.Freq, c.freq, c.within)
			}
		}
		t.Logf("%s: found in %g of %d runs", c.name, found, runs)
		if found < c.minShareFound*runs {
			t.Errorf("%s: found in only %g of %d runs", c.name, found, runs)
		}
	}
}

func TestNoiseHasNoPeak(t *testing.T) {
	const runs = 500
	for name, noise := range map[string]signal{"white": white, "falling": resonance(0, 30), "flat and then falling": resonance(0, 300)} {
		found := 0
		for seed := range uint64(runs) {
			if _, ok := shortRun(t, seeded(seed), noise).Peak(0, math.Inf(1)); ok {
				found++
			}
		}
		if found > runs/50 {
			t.Errorf("%s noise has a peak in %d of %d runs", name, found, runs)
		}
	}
}

// A single periodogram is exponentially distributed, so its band is known in closed form.
func TestConfidenceBandOfOneSegment(t *testing.T) {
	low, high := estimate(t, white(seeded(1), 4)).Confidence()
	near(t, "low factor", low, -1/math.Log(0.025), 1e-6)
	near(t, "high factor", high, -1/math.Log(0.975), 1e-4)
	near(t, "high factor", high, 39.5, 0.01)
}

func TestConfidenceBandsCoverTheTruth(t *testing.T) {
	const freq, decay, runs = 20.0, 30.0, 400
	// The density of the resonance: a first-order autoregression, shifted to ±freq, over white noise.
	keep, dt := math.Exp(-decay*testBin/1000), testBin/1000
	shifted := func(f float64) float64 { return (1 - keep*keep) / (1 + keep*keep - 2*keep*math.Cos(2*math.Pi*f*dt)) }
	random := seeded(13)
	for _, seconds := range []float64{1, 2, 5} {
		covered := map[float64]float64{5: 0, 20: 0, 100: 0}
		for range runs {
			welch, _ := NewWelch(testBin, 1)
			welch.Add(resonance(freq, decay)(random, seconds))
			s := welch.Spectrum()
			low, high := s.Confidence()
			for f := range covered {
				truth, power := dt*(1+2*shifted(f-freq)+2*shifted(f+freq)), s.Power[int(f/s.Step)-1]
				if low*power <= truth && truth <= high*power {
					covered[f]++
				}
			}
		}
		for _, count := range covered {
			near(t, "coverage", count/runs, 0.945, 0.045)
		}
	}
}

func TestPiecesMakeNoDifference(t *testing.T) {
	a, b := white(seeded(1), 1), limitCycle(seeded(2), 1)
	analyse := func(cuts func(left int) int) []any {
		joint, _ := NewJointWelch(testBin, 0.15, 2, [][2]int{{0, 1}})
		var moments Moments
		for range 2 {
			joint.Begin(mean(a), mean(b))
			moments.Begin(len(a), mean(a))
			for from := 0; from < len(a); {
				to := from + cuts(len(a)-from)
				joint.Write(a[from:to], b[from:to])
				moments.Write(a[from:to])
				from = to
			}
		}
		return []any{joint.Spectrum(1), joint.ReplicaSpectrum(0), joint.crossSpectrum(0), moments.Variance(), moments.StandardError()}
	}
	whole := analyse(func(left int) int { return left })
	rapid.Check(t, func(t *rapid.T) {
		if !reflect.DeepEqual(whole, analyse(func(left int) int { return rapid.IntRange(0, left).Draw(t, "piece") })) {
			t.Fatal("the pieces changed the result")
		}
	})
}

func TestStaysIncludeTheCutOnes(t *testing.T) {
	var stays []Stay
	var lower Dwell
	finder := StayFinder{Bin: 2, Low: 1, High: 9, Found: func(s Stay) {
		stays = append(stays, s)
		if !s.Upper {
			lower.Add(s)
		}
	}}
	for _, x := range []float32{5, 0, 0, 8, 10, 2, 0, 0, 0, 0} {
		finder.Add(x)
	}
	finder.End()
	want := []Stay{{Start: 2, Length: 6, CutStart: true}, {Upper: true, Start: 8, Length: 4}, {Start: 12, Length: 8, CutEnd: true}}
	if mean, _, _ := lower.Mean(); !reflect.DeepEqual(stays, want) || mean != 14 {
		t.Errorf("stays %+v with a mean of %g", stays, mean)
	}
}

// Stays have a mean of 1 and a gamma distribution: exponential for a shape of 1, and regular, as
// adaptation makes them, for a shape of 9. The run begins at a random time, long after the first stay.
func TestDwellIntervalsCoverTheTruth(t *testing.T) {
	const runs = 2000
	random := seeded(14)
	for _, c := range []struct {
		shape   int
		seconds float64
	}{{1, 4}, {1, 10}, {1, 25}, {1, 40}, {1, 300}, {2, 40}, {9, 40}, {9, 300}} {
		covered := 0.0
		for range runs {
			var dwell Dwell
			for start, upper := -20-10*random.Float64(), false; start < c.seconds; upper = !upper {
				end := start
				for range c.shape {
					end += random.ExpFloat64() / float64(c.shape)
				}
				if upper && end > 0 {
					dwell.Add(Stay{Length: min(end, c.seconds) - max(start, 0), CutStart: start < 0, CutEnd: end > c.seconds})
				}
				start = end
			}
			if _, low, high := dwell.Mean(); low <= 1 && 1 <= high {
				covered++
			}
		}
		t.Logf("%+v: %.3f", c, covered/runs)
		near(t, "coverage", covered/runs, 0.945, 0.045)
	}
}

func TestSlowRhythmsAreCompared(t *testing.T) {
	random := seeded(15)
	rhythm := func(freq float64) Spectrum { return estimate(t, resonance(freq, 0.3)(random, 100)) }
	for range 10 {
		if c := CompareSlow(rhythm(0.5), rhythm(1.25)); c.Verdict != Differ {
			t.Errorf("two rhythms: %+v", c)
		}
		if c := CompareSlow(rhythm(0.5), rhythm(0.5)); c.Verdict == Differ || c.Bands != 6 {
			t.Errorf("one rhythm: %+v", c)
		}
	}
}
