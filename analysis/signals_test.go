package analysis

import (
	"math"
	"math/rand/v2"
	"testing"
)

// Most tests use bins of 2 ms, a quarter of the default cost, which still cover 21 bands.
const testBin = 2.0

func seeded(seed uint64) *rand.Rand { return rand.New(rand.NewPCG(seed, 7)) }

// signal makes a trace of the given seconds around 20 Hz.
type signal func(random *rand.Rand, seconds float64) []float32

func sample(seconds float64, next func(t float64) float64) []float32 {
	trace := make([]float32, int(seconds*1000/testBin))
	for i := range trace {
		trace[i] = float32(20 + next(float64(i)*testBin/1000))
	}
	return trace
}

func white(random *rand.Rand, seconds float64) []float32 {
	return sample(seconds, func(float64) float64 { return random.NormFloat64() })
}

// resonance is a Gaussian process with a pole at −decay + 2πi·freq, over white noise.
func resonance(freq, decay float64) signal {
	return func(random *rand.Rand, seconds float64) []float32 {
		keep := math.Exp(-decay * testBin / 1000)
		sin, cos := math.Sincos(2 * math.Pi * freq * testBin / 1000)
		kick := func() complex128 { return complex(random.NormFloat64(), random.NormFloat64()) }
		z := kick()
		return sample(seconds, func(float64) float64 {
			z = z*complex(keep*cos, keep*sin) + complex(math.Sqrt(1-keep*keep), 0)*kick()
			return 2*real(z) + random.NormFloat64()
		})
	}
}

// limitCycle is a peaked oscillation at 12.3 Hz whose phase diffuses.
func limitCycle(random *rand.Rand, seconds float64) []float32 {
	phase := 2 * math.Pi * random.Float64()
	return sample(seconds, func(float64) float64 {
		phase += 2*math.Pi*12.3*testBin/1000 + 0.03*random.NormFloat64()
		return 8*math.Exp(1.5*math.Cos(phase)) - 13 + random.NormFloat64()
	})
}

// bursty is noise whose strength hops between two levels every 5 s or so, so that all bands move together.
func bursty(random *rand.Rand, seconds float64) []float32 {
	loud := random.IntN(2)
	return sample(seconds, func(float64) float64 {
		if random.Float64() < testBin/5000 {
			loud = 1 - loud
		}
		return float64(1+2*loud) * random.NormFloat64()
	})
}

func estimate(t testing.TB, traces ...[]float32) Spectrum {
	t.Helper()
	welch, err := NewWelch(testBin, 4)
	if err != nil {
		t.Fatal(err)
	}
	for _, trace := range traces {
		welch.Add(trace)
	}
	return welch.Spectrum()
}

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s = %g, want %g ± %g", what, got, want, tolerance)
	}
}
