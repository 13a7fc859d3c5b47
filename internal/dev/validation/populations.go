package validation

import (
	"fmt"

	"github.com/mesosweep/mesosweep/analysis"
	"github.com/mesosweep/mesosweep/internal/dev/reference"
	"github.com/mesosweep/mesosweep/solver"
	"github.com/mesosweep/mesosweep/solver/model"
)

func networkChecks() []check {
	return []check{
		{"theory/halves", halvesInTheory},
		{"sfp/halves", func(l *lab) { halves(l, solver.SFP) }},
		{"snn/halves", func(l *lab) { halves(l, solver.SNN) }},
		{"both/weak-pair", weaklyCoupledPair},
		{"both/brunel", brunelsNetwork},
	}
}

func halvesInTheory(l *lab) {
	const n = 10_000
	whole, mean := model.Paper(5, n), emptySpectrum()
	power, cross := linearise(reference.Halved(whole)).Spectra(mean.Freqs(), [][2]int{{0, 1}})
	for f, freq := range mean.Freqs() {
		mean.Power[f] = analysis.Binned((power[0][f]+power[1][f]+2*real(cross[0][f]))/4, paperRate()/n, freq, bin)
	}
	l.distance("theory, KJ = 5: the mean of two halves from the whole", mean.Bands(), linearSpectra(whole)[0].Bands(), 0.3)
}

func halves(l *lab, engine string) {
	whole := model.Paper(5, l.size(engine, 4000))
	rates := l.simulate(engine, newRecipe(reference.Halved(whole), l.longRun()))[0].Rates
	mean := make([]float32, len(rates[0]))
	for i := range mean {
		mean[i] = (rates[0][i] + rates[1][i]) / 2
	}
	l.distance(fmt.Sprintf("%s, KJ = 5, N = %d: the mean of two halves from the whole", upper(engine), whole.Populations[0].N),
		spectrumOf(mean).Bands(), l.spectra(engine, whole)[0].Bands(), 0.3)
}

func weaklyCoupledPair(l *lab) {
	net := weakPair(choose(l, 2500, 1000))
	linear, sfp, snn := linearSpectra(net), l.spectra(solver.SFP, net), l.spectra(solver.SNN, net)
	for i, pop := range net.Populations {
		name := fmt.Sprintf("a weakly coupled pair, %s (N = %d): ", pop.Name, pop.N)
		l.distance(name+"SFP from theory", sfp[i].Bands(), linear[i].Bands(), 0.5)
		l.distance(name+"SNN from theory", snn[i].Bands(), linear[i].Bands(), 0.5)
		l.distance(name+"SFP from SNN", sfp[i].Bands(), snn[i].Bands(), 0.5)
	}
}

func brunelsNetwork(l *lab) {
	const nestRate = 37.79
	r := newRecipe(reference.Brunel(5, 20e3), choose(l, 100.0, 4))
	r.Run.Warmup = 0.5
	l.near("Brunel's network, g = 5: the SNN's rate against NEST's", spectrumOf(l.simulate(solver.SNN, r)[0].Rates[0]).Rate, nestRate, 0.03, " Hz")
	for _, pop := range l.assess(r).Populations {
		l.add(fmt.Sprintf("population %s over %g s: SFP against SNN", pop.Name, r.Duration), describe(pop), "", true)
	}
}
