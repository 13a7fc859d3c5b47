package analysis_test

import (
	"fmt"
	"log"
	"math"
	"math/rand/v2"

	"github.com/mesosweep/mesosweep/analysis"
)

// Two recordings of 100 s are compared with each other, and with one whose noise is twice as strong.
func ExampleCompare() {
	random := rand.New(rand.NewPCG(1, 2))
	record := func(noise float64) analysis.Spectrum {
		trace := make([]float32, 200_000)
		for i := range trace {
			trace[i] = float32(20 + noise*random.NormFloat64())
		}
		welch, err := analysis.NewWelch(0.5, 4) // bins of 0.5 ms, segments of 4 s
		if err != nil {
			log.Fatal(err)
		}
		welch.Add(trace)
		return welch.Spectrum()
	}
	first := record(2)
	fmt.Println(analysis.Compare(first, record(2)).Verdict)
	louder := analysis.Compare(first, record(4))
	fmt.Printf("%s by %.0f dB\n", louder.Verdict, louder.Distance)
	// Output:
	// agree
	// differ by 6 dB
}

func ExampleSpectrum_Peak() {
	trace := make([]float32, 40_000)
	for i := range trace {
		trace[i] = float32(20 + 5*math.Sin(2*math.Pi*12.5*float64(i)*0.0005))
	}
	welch, err := analysis.NewWelch(0.5, 4)
	if err != nil {
		log.Fatal(err)
	}
	welch.Add(trace)
	peak, _ := welch.Spectrum().Peak(2, 512)
	fmt.Printf("%.1f Hz\n", peak.Freq)
	// Output: 12.5 Hz
}

func ExampleDwellTimes() {
	trace := []float32{5, 4, 19, 21, 12, 20, 5, 11, 4, 20, 21}
	lower, upper := analysis.DwellTimes(trace, 100, 8, 16)
	fmt.Println(lower, upper)
	// Output: [300] [400]
}
