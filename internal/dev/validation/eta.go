package validation

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/mesosweep/mesosweep/solver/eta"
	"github.com/mesosweep/mesosweep/solver/model"
	"github.com/mesosweep/mesosweep/solver/theory"
)

func etaChecks() []check {
	return []check{{"eta/paper-neuron", etaAtThePapersNeuron}, {"eta/cv-range", etaOverCV}}
}

// etaError returns the largest error of an embedding over the frequencies, in percent, and its order.
func etaError(neuron model.Neuron, mode eta.Mode, mu, sigma float64, freqs []float64) (percent float64, order int) {
	cell := must(theory.NewCell(neuron, mu, sigma))
	embedding := must(must(eta.NewTable(neuron, mode)).At(model.State{Rate: cell.Rate(), Mu: mu, Sigma: sigma}))
	for _, freq := range freqs {
		percent = max(percent, 100*relative(embedding.Spectrum(freq), cell.Eta(freq)))
	}
	return percent, embedding.Order()
}

func everyFrequency() []float64 { return floats.LogSpan(make([]float64, 1500), 0.01, 5000) }

func etaAtThePapersNeuron(v *validator) {
	pop := model.Paper(0, 1).Populations[0]
	worst := func(mode eta.Mode, freqs []float64) float64 {
		percent, _ := etaError(pop.Neuron, mode, pop.Input.Mu, pop.Input.Sigma, freqs)
		return percent
	}
	v.atMost("`fit`: largest error at any frequency", worst(eta.Fit, everyFrequency()), 4, "%")
	v.atMost("`paper`: largest error at its three frequencies", worst(eta.Paper, []float64{0, paperRate() / 2, paperRate()}), 1e-3, "%")
	v.add("`paper`: largest error at any frequency", quantity(worst(eta.Paper, everyFrequency()), "%"), "", true)
}

// etaOverCV goes from regular firing to bursts, which need a reset near the threshold.
func etaOverCV(v *validator) {
	lowest, highest := math.Inf(1), 0.0
	for _, c := range []struct{ reset, mu, sigma float64 }{
		{0, 25, 0.93}, {0, 40, 2.665}, {0, 25, 2.665}, {0, 18, 4}, {0, 15, 2.665}, {15, 14, 7}, {17.2, 14, 7},
	} {
		neuron := model.Neuron{Kind: model.LIF, Tau: 20, Threshold: 20, Reset: c.reset}
		cv := must(theory.NewCell(neuron, c.mu, c.sigma)).CV()
		lowest, highest = min(lowest, cv), max(highest, cv)
		percent, order := etaError(neuron, eta.Fit, c.mu, c.sigma, everyFrequency())
		v.atMost(fmt.Sprintf("CV %.2f, order %d: largest error at any frequency", cv, order), percent, 3, "%")
	}
	v.add("range of CV covered", fmt.Sprintf("%.3f to %.2f", lowest, highest), "0.08 to 1.5", lowest <= 0.08 && highest >= 1.5)
}
