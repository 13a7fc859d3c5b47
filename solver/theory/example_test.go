package theory_test

import (
	"context"
	"fmt"
	"log"

	"github.com/mesosweep/mesosweep/solver/model"
	"github.com/mesosweep/mesosweep/solver/theory"
)

func ExampleNewCell() {
	cell, err := theory.NewCell(model.Neuron{Kind: model.LIF, Tau: 20, Threshold: 20}, 21, 2.665)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.4f Hz, CV %.3f, eta at 10 Hz %.3f\n", cell.Rate(), cell.CV(), cell.Eta(10))
	// Output: 19.9996 Hz, CV 0.315, eta at 10 Hz 0.452
}

func ExampleLinearise() {
	resolved, err := theory.Resolve(context.Background(), model.Paper(5, 10000), 0)
	if err != nil {
		log.Fatal(err)
	}
	network, err := theory.Linearise(resolved)
	if err != nil {
		log.Fatal(err)
	}
	pole, _ := network.LeadingPole(context.Background())
	power, _, _ := network.Spectra(context.Background(), []float64{1, 20}, nil)
	fmt.Printf("pole %.2f /s, power %.5f Hz²/Hz\n", pole, power[0])
	// Output: pole (-18.67+123.32i) /s, power [0.00044 0.01519] Hz²/Hz
}

func ExampleBifurcations() {
	found, err := theory.Bifurcations(context.Background(), func(kj float64) (model.Network, error) { return model.Paper(kj, 10000), nil }, 0, 12)
	if err != nil {
		log.Fatal(err)
	}
	for _, b := range found {
		fmt.Printf("%s at %.4f mV and %.3f Hz\n", b.Kind, b.At, b.Freq)
	}
	// Output: hopf at 10.2226 mV and 15.196 Hz
}
