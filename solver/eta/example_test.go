package eta_test

import (
	"fmt"
	"log"

	"github.com/mesosweep/mesosweep/solver/eta"
	"github.com/mesosweep/mesosweep/solver/model"
)

func ExampleTable_At() {
	table, err := eta.NewTable(model.Neuron{Kind: model.LIF, Tau: 20, Threshold: 20}, eta.Fit)
	if err != nil {
		log.Fatal(err)
	}
	embedding, err := table.At(model.State{Mu: 21, Sigma: 2.665})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("power %.2f at 1 Hz and %.2f at 500 Hz\n", embedding.Spectrum(1), embedding.Spectrum(500))
	fmt.Println("within 1%:", embedding.MaxError() < 0.01)
	// Output:
	// power 0.33 at 1 Hz and 1.00 at 500 Hz
	// within 1%: true
}

// A constant input shows the filter's gain at zero frequency, which is 2 CV / (1 + CV²).
func ExampleFilter() {
	table, err := eta.NewTable(model.Neuron{Kind: model.LIF, Tau: 20, Threshold: 20}, eta.Fit)
	if err != nil {
		log.Fatal(err)
	}
	expected := eta.Range{MuLow: 15, MuHigh: 30, SigmaLow: 2, SigmaHigh: 3}
	filter, err := table.NewFilter(model.State{Mu: 21, Sigma: 2.665}, expected, 0.1)
	if err != nil {
		log.Fatal(err)
	}
	for _, mu := range []float64{21, 25} {
		var gain float64
		for range 5000 {
			gain = filter.Next(mu, 2.665, 1)
		}
		fmt.Printf("mu %g mV: gain %.2f\n", mu, gain)
	}
	// Output:
	// mu 21 mV: gain 0.57
	// mu 25 mV: gain 0.40
}
