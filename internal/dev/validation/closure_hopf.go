package validation

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/stat"

	"github.com/mesosweep/mesosweep/analysis"
	"github.com/mesosweep/mesosweep/internal/dev/reference"
	"github.com/mesosweep/mesosweep/internal/predict"
	"github.com/mesosweep/mesosweep/solver/model"
)

// brunelsHopfPoint sets theory's onset of the fast oscillation against the spiking network's. The variance of the
// rate falls as 1/N before the onset, as 1/√N at it, and not at all beyond it.
func brunelsHopfPoint(v *validator) {
	const drive, larger = 40e3, 4 // Hz; the ratio of the two sizes
	gs := []float64{4.8, 4.95, 5.1, 5.25}
	var growth, exponents []float64
	for _, g := range gs {
		r := byDefault(newRecipe(reference.Brunel(g, drive), 1))
		predictor := predict.New(nil)
		at := must(predictor.WorkingPoint(v.ctx, r))
		growth = append(growth, must(predictor.Stability(v.ctx, r.Network, at.Resolved)).Pole.Re)
		exponents = append(exponents, math.Log(v.spikingVariance(r.Network, 2*larger)/v.spikingVariance(r.Network, 2))/math.Log(larger))
	}
	theory, spiking := crossing(gs, growth, 0), crossing(gs, exponents, -0.5)
	v.add("Brunel's network at a drive of 4: g at the upper Hopf point", fmt.Sprintf("%.2f", theory),
		fmt.Sprintf("%.2f ± 0.15, from the exponents %.2f at g = %v", spiking, exponents, gs), math.Abs(theory-spiking) <= 0.15)
}

// spikingVariance returns that of the first population's rate, with so many times the neurons and the same in-degrees.
func (v *validator) spikingVariance(net model.Network, times int) float64 {
	r := newRecipe(model.Network{Projections: net.Projections}, 2)
	for _, p := range net.Populations {
		p.N *= times
		r.Network.Populations = append(r.Network.Populations, p)
	}
	r.Run.Warmup = 0.3
	var moments analysis.Moments
	moments.Add(v.simulate(model.SNN, r)[0].Rates[0])
	return moments.Variance()
}

// crossing returns the x at which a straight line through the points reaches a level.
func crossing(x, y []float64, level float64) float64 {
	offset, slope := stat.LinearRegression(x, y, nil, false)
	return (level - offset) / slope
}
