package sfp_test

import (
	"context"
	"fmt"
	"log"
	"slices"

	"github.com/mesosweep/mesosweep/solver/eta"
	"github.com/mesosweep/mesosweep/solver/internal/sfp"
	"github.com/mesosweep/mesosweep/solver/model"
	"github.com/mesosweep/mesosweep/solver/theory"
)

// Ten seconds of the paper's network with a thousand neurons.
func Example() {
	resolved, err := theory.Resolve(context.Background(), model.Paper(5, 1000), 0)
	if err != nil {
		log.Fatal(err)
	}
	table, err := eta.NewTable(resolved.Network.Populations[0].Neuron, eta.Fit)
	if err != nil {
		log.Fatal(err)
	}
	run := model.Run{Bin: 0.5, Start: model.Stationary, Seed: 1}
	engine, err := sfp.New(resolved, run, []*eta.Table{table}, []int{0})
	if err != nil {
		log.Fatal(err)
	}
	trace := make([]float32, run.Bins(10))
	if err := engine.Advance([][][]float32{{trace}}); err != nil {
		log.Fatal(err)
	}
	var sum float32
	for _, rate := range trace {
		sum += rate
	}
	fmt.Printf("%.0f Hz, %d warnings\n", sum/float32(len(trace)), len(engine.Diagnostics(0).Warnings))
	// Output: 20 Hz, 0 warnings
}

// Without eta tables the engine is free of noise. At KJ = 12 mV it settles on a limit cycle.
func ExampleNew_noiseFree() {
	resolved, err := theory.Resolve(context.Background(), model.Paper(12, 1000), 0)
	if err != nil {
		log.Fatal(err)
	}
	engine, err := sfp.New(resolved, model.Run{Bin: 0.5, Start: model.AtReset}, nil, []int{0})
	if err != nil {
		log.Fatal(err)
	}
	second := make([]float32, 2000)
	for range 5 {
		if err := engine.Advance([][][]float32{{second}}); err != nil {
			log.Fatal(err)
		}
	}
	fmt.Printf("between %.1f and %.1f Hz\n", slices.Min(second), slices.Max(second))
	// Output: between 7.8 and 43.0 Hz
}
