package validation

import (
	"context"
	"fmt"

	"github.com/mesosweep/mesosweep/analysis"
	"github.com/mesosweep/mesosweep/internal/dev/reference"
	"github.com/mesosweep/mesosweep/solver"
	"github.com/mesosweep/mesosweep/solver/model"
)

func networkChecks() []check {
	return []check{
		{"theory/halves", halvesInTheory},
		{"sfp/halves", func(v *validator) { halves(v, solver.SFP) }},
		{"snn/halves", func(v *validator) { halves(v, solver.SNN) }},
		{"both/weak-pair", weaklyCoupledPair},
		{"both/brunel", brunelsNetwork},
	}
}

func halvesInTheory(v *validator) {
	const n = 10_000
	whole, mean := model.Paper(5, n), emptySpectrum()
	power, cross, _ := linearise(reference.Halved(whole)).Spectra(context.Background(), mean.Freqs(), [][2]int{{0, 1}})
	for f, freq := range mean.Freqs() {
		mean.Power[f] = analysis.Binned((power[0][f]+power[1][f]+2*real(cross[0][f]))/4, paperRate()/n, freq, bin)
	}
	v.distance("theory, KJ = 5: the mean of two halves from the whole", mean.Bands(), linearSpectra(whole)[0].Bands(), 0.3)
}

func halves(v *validator, engine string) {
	whole := model.Paper(5, v.size(engine, 4000))
	rates := v.simulate(engine, newRecipe(reference.Halved(whole), v.longRun()))[0].Rates
	mean := make([]float32, len(rates[0]))
	for i := range mean {
		mean[i] = (rates[0][i] + rates[1][i]) / 2
	}
	v.distance(fmt.Sprintf("%s, KJ = 5, N = %d: the mean of two halves from the whole", upper(engine), whole.Populations[0].N),
		spectrumOf(mean).Bands(), v.spectra(engine, whole)[0].Bands(), 0.3)
}

func weaklyCoupledPair(v *validator) {
	net := weakPair(choose(v, 2500, 1000))
	linear, sfp, snn := linearSpectra(net), v.spectra(solver.SFP, net), v.spectra(solver.SNN, net)
	for i, pop := range net.Populations {
		name := fmt.Sprintf("a weakly coupled pair, %s (N = %d): ", pop.Name, pop.N)
		v.distance(name+"SFP from theory", sfp[i].Bands(), linear[i].Bands(), 0.5)
		v.distance(name+"SNN from theory", snn[i].Bands(), linear[i].Bands(), 0.5)
		v.distance(name+"SFP from SNN", sfp[i].Bands(), snn[i].Bands(), 0.5)
	}
}

func brunelsNetwork(v *validator) {
	const nestRate = 37.79
	r := newRecipe(reference.Brunel(5, 20e3), choose(v, 100.0, 4))
	r.Run.Warmup = 0.5
	v.near("Brunel's network, g = 5: the SNN's rate against NEST's", spectrumOf(v.simulate(solver.SNN, r)[0].Rates[0]).Rate, nestRate, 0.03, " Hz")
	v.near("the same for the SFP, under the white closure", spectrumOf(v.simulate(solver.SFP, r)[0].Rates[0]).Rate, nestRate, 0.03, " Hz")
}
