package snn_test

import (
	"context"
	"fmt"
	"log"

	"github.com/mesosweep/mesosweep/solver/internal/snn"
	"github.com/mesosweep/mesosweep/solver/model"
	"github.com/mesosweep/mesosweep/solver/theory"
)

func Example() {
	resolved, err := theory.Resolve(context.Background(), model.Paper(5, 1000), 0)
	if err != nil {
		log.Fatal(err)
	}
	run := model.Run{Bin: 1000, Start: model.Stationary, Seed: 1}
	engine, err := snn.New(resolved, run, 0, snn.Options{})
	if err != nil {
		log.Fatal(err)
	}
	rates := [][]float32{make([]float32, 3)}
	if err := engine.Advance(rates); err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%d synapses, %.0f Hz\n", engine.Diagnostics().Synapses, rates[0])
	// Output: 1000000 synapses, [20 20 20] Hz
}
