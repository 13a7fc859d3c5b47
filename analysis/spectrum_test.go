package analysis

import (
	"math"
	"math/cmplx"
	"testing"

	"github.com/mesosweep/mesosweep/internal/dev/reference"
)

func TestWhiteNoiseHasItsDensityAndConfidenceBand(t *testing.T) {
	random := seeded(1)
	const density = testBin / 1000
	inside, total := 0.0, 0.0
	for range 20 {
		s := estimate(t, white(random, 20), white(random, 20))
		if s.Segments != 18 || s.Step != 0.25 || len(s.Power) != 1000 {
			t.Fatalf("%d segments, step %g, %d frequencies", s.Segments, s.Step, len(s.Power))
		}
		near(t, "density", mean(s.Power)/density, 1, 0.05)
		low, high := s.Confidence()
		for _, power := range s.Power {
			if total++; power*low <= density && density <= power*high {
				inside++
			}
		}
	}
	near(t, "coverage", inside/total, 0.95, 0.01)
}

func TestSpectrumIntegratesToTheVariance(t *testing.T) {
	s := estimate(t, sample(20, func(t float64) float64 { return 3 * math.Sin(2*math.Pi*17.1*t) }))
	near(t, "variance", 2*mean(s.Power)*float64(len(s.Power))*s.Step, 4.5, 1e-4)
}

func TestBandEdgesAreThoseOfTheReference(t *testing.T) {
	rows := reference.Table("linear_bands_kj5.csv")
	if len(rows) != BandCount {
		t.Fatalf("%d rows", len(rows))
	}
	for band, row := range rows {
		low, high := BandEdges(band)
		near(t, "low edge", low/row.Float("lo_hz"), 1, 1e-8)
		near(t, "high edge", high/row.Float("hi_hz"), 1, 1e-8)
	}
	s := Spectrum{Step: 0.25, Power: make([]float64, 4000)}
	s.Power = s.Freqs()
	bands := s.Bands()
	near(t, "mean frequency below 4 Hz", bands.Power[2], 3.5, 0)
	near(t, "mean frequency from 4 Hz", bands.Power[3], 4.5, 0)
}

func TestOtherBinsAndSegments(t *testing.T) {
	trace := white(seeded(2), 40)
	for _, c := range []struct {
		bin, segment float64
		bands        int
	}{{0.5, 4, 24}, {0.5, 0.1, 15}, {10, 4, 14}, {0.3, 4, 24}, {0.5, 4.0045, 24}, {1000, 8, 0}} {
		welch, err := NewWelch(c.bin, c.segment)
		if err != nil {
			t.Fatal(err)
		}
		welch.Add(trace)
		if got := Compare(welch.Spectrum(), welch.Spectrum()); got.Bands != c.bands || got.Distance != 0 {
			t.Errorf("%v: %+v", c, got)
		}
	}
	for _, bad := range [][2]float64{{0, 4}, {-1, -4}, {0.5, 0.001}, {math.NaN(), 4}, {0.5, math.Inf(1)}} {
		if _, err := NewWelch(bad[0], bad[1]); err == nil {
			t.Errorf("%v was accepted", bad)
		}
	}
}

func TestBinned(t *testing.T) {
	near(t, "at 0 Hz", Binned(3, 1, 0, 0.5), 3, 0)
	near(t, "at the Nyquist frequency", Binned(3, 1, 1000, 0.5), 1+8/(math.Pi*math.Pi), 1e-12)
}

func TestCrossSpectrumOfADelayedNoisyCopy(t *testing.T) {
	random := seeded(3)
	a, b := white(random, 200), white(random, 200)
	for i := 1; i < len(b); i++ {
		b[i] += a[i-1]
	}
	cross, err := NewJointWelch(testBin, 1, 2, [][2]int{{0, 1}})
	if err != nil {
		t.Fatal(err)
	}
	cross.Begin(mean(a), mean(b))
	cross.Write(a, b)
	step, _ := cross.Frequencies()
	var sum complex128
	for i, z := range cross.crossSpectrum(0) {
		sum += z * cmplx.Rect(1, -2*math.Pi*float64(i+1)*step*testBin/1000)
	}
	near(t, "cross-spectrum without the delay", cmplx.Abs(sum/250/(testBin/1000)-1), 0, 0.03)
	near(t, "coherence", mean(cross.Coherence(0)), 0.5, 0.015)
}

func TestPeak(t *testing.T) {
	for _, halfWidth := range []float64{0.5, 3} {
		s := Spectrum{Step: 0.25, Power: make([]float64, 4000)}
		for i, freq := range s.Freqs() {
			s.Power[i] = 1 + 50/(1+square((freq-20.1)/halfWidth)) + 5/(1+square(freq-40.2))
		}
		peak, _ := s.Peak(0, 1000)
		near(t, "frequency", peak.Freq, 20.1, 0.1)
		near(t, "power", peak.Power, 51, 3)
		harmonic, _ := s.Peak(35, 45)
		if halfWidth < 1 {
			near(t, "harmonic", harmonic.Freq, 40.2, 0.1)
		}
	}
	random := seeded(4)
	for range 20 {
		peak, _ := estimate(t, resonance(20, 18)(random, 100)).Peak(0, 250)
		near(t, "noisy frequency", peak.Freq, 20, 1)
		near(t, "noisy power", peak.Power/(4.0/18), 1, 0.35)
		for _, flat := range []signal{white, resonance(0, 30)} {
			if peak, found := estimate(t, flat(random, 30)).Peak(0, 250); found {
				t.Errorf("noise has a peak: %+v", peak)
			}
		}
	}
}

func BenchmarkWelch(b *testing.B) {
	trace := white(seeded(1), 400)
	for b.Loop() {
		welch, _ := NewWelch(0.5, 4)
		welch.Add(trace)
		welch.Spectrum().Peak(0, 1000)
	}
}

// crossSpectrum returns a pair's two-sided density ⟨A B*⟩, whose phase is positive where the first
// trace leads. It is empty until a whole segment was added.
func (w *JointWelch) crossSpectrum(pair int) []complex128 {
	spectrum := make([]complex128, len(w.cross[pair]))
	for f, sum := range w.cross[pair] {
		spectrum[f] = sum / complex(float64(w.segments), 0)
	}
	return spectrum
}
