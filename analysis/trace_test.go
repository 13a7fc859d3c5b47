package analysis

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"
	"pgregory.net/rapid"
)

func TestMomentsPoolReplicas(t *testing.T) {
	var m Moments
	m.Add([]float32{1, 2, 3})
	m.Add(nil)
	m.Add([]float32{10, 14})
	centre, variance := stat.PopMeanVariance([]float64{1, 2, 3, 10, 14}, nil)
	near(t, "mean", m.Mean(), centre, 1e-12)
	near(t, "variance", m.Variance(), variance, 1e-12)
}

func TestStandardErrorOfACorrelatedMean(t *testing.T) {
	random := seeded(9)
	for _, replicas := range []int{1, 10, 300} {
		var means, errors float64
		for range 200 {
			var m Moments
			for range replicas {
				m.Add(resonance(0, 20)(random, 10/float64(replicas)))
			}
			means += square(m.Mean() - 20)
			errors += square(m.StandardError())
		}
		near(t, "scatter over standard error", math.Sqrt(means/errors), 1, 0.2)
	}
}

func TestHistogramKeepsEveryValueInItsClass(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		trace := rapid.SliceOfN(rapid.Float32Range(-1e6, 1e6), 1, 50).Draw(t, "trace")
		h := NewHistogram(rapid.SampledFrom([]float64{0, 1e-9, 0.2, 2000}).Draw(t, "quantum"))
		h.Add(trace)
		h.Add([]float32{float32(math.NaN()), float32(math.Inf(1))})
		low, width, density := h.Density()
		want := make([]int64, len(density))
		for _, x := range trace {
			want[int(h.class(x)-h.first)]++
		}
		if !slices.Equal(h.counts, want) || len(density) > maxClasses {
			t.Fatalf("counts %v, want %v", h.counts, want)
		}
		if mass := mean(density) * float64(len(density)) * width; math.Abs(mass-1) > 1e-9 || low > float64(slices.Min(trace))+1e-9 {
			t.Fatalf("mass %g from %g", mass, low)
		}
	})
}

func TestHistogramOfCountsHasNoComb(t *testing.T) {
	trace := make([]float32, 1024)
	for i := range trace {
		trace[i] = float32(i) * 0.2
	}
	h := NewHistogram(0.2)
	h.Add(trace)
	if _, _, density := h.Density(); slices.Min(density) != slices.Max(density) {
		t.Errorf("a flat distribution became %v", density)
	}
}

func TestFitSineUndoesTheBins(t *testing.T) {
	const freq, phase = 130.0, -40.0
	trace := make([]float32, 11)
	integral := func(bins int) float64 { return -3 * math.Cos(2*math.Pi*freq*float64(bins)*0.002+phase*math.Pi/180) }
	for i := range trace {
		trace[i] = float32(20 + (integral(i+1)-integral(i))/(2*math.Pi*freq*0.002))
	}
	amplitude, got, err := FitSine(trace, 2, freq)
	if err != nil {
		t.Fatal(err)
	}
	near(t, "amplitude", amplitude, 3, 1e-5)
	near(t, "phase", got, phase, 1e-4)
	for _, bad := range []float64{0, 1, 250, math.NaN()} {
		if _, _, err := FitSine(trace, 2, bad); err == nil {
			t.Errorf("%g Hz was accepted", bad)
		}
	}
}
