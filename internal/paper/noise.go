package paper

import (
	"fmt"
	"math"

	"github.com/mesosweep/mesosweep/internal/figure"
	"github.com/mesosweep/mesosweep/internal/portable"
	"github.com/mesosweep/mesosweep/internal/quantity"
	"github.com/mesosweep/mesosweep/solver/eta"
	"github.com/mesosweep/mesosweep/solver/model"
	"github.com/mesosweep/mesosweep/solver/theory"
)

const heldRate = 20 // Hz

var (
	neuron  = model.Paper(0, medium).Populations[0].Neuron
	etaAxis = figure.Axis{Label: "Normalised power, |η|² N/ν₀", Min: 0, Max: 1.3}
)

// heldCell returns the neuron with the sigma that makes it fire at the paper's rate.
func heldCell(mu float64) (*theory.Cell, model.State, error) {
	sigma, err := theory.SigmaForRate(neuron, mu, heldRate)
	if err != nil {
		return nil, model.State{}, err
	}
	cell, err := theory.NewCell(neuron, mu, sigma)
	return cell, model.State{Rate: heldRate, Mu: mu, Sigma: sigma}, err
}

// logFreqs runs from 1 to about 300 Hz.
func logFreqs(count int) []float64 {
	freqs := make([]float64, count)
	for i := range freqs {
		freqs[i] = portable.Exp(2.5 * math.Ln10 * float64(i) / float64(count-1))
	}
	return freqs
}

// noiseFigure is Fig. 1.
func noiseFigure() (figure.Figure, error) {
	f := figure.Figure{Name: "fig1", Title: "Figure 1. The finite-size noise η of uncoupled neurons"}
	heat := &figure.Heat{X: logFreqs(60), Scale: figure.Axis{Label: etaAxis.Label, Max: 1}}
	for mu := 12.0; mu <= 21.5; mu += 0.25 {
		cell, _, err := heldCell(mu)
		if err != nil {
			return f, err
		}
		row := make([]float64, len(heat.X))
		for i, freq := range heat.X {
			row[i] = cell.Eta(freq)
		}
		heat.Y, heat.Z = append(heat.Y, mu), append(heat.Z, row)
	}
	f.Panels = []figure.Panel{{Title: "Exact spectrum, at a rate of 20 Hz", X: quantity.FrequencyAxis, Y: figure.Axis{Label: "Mean input mu", Unit: "mV"}, Heat: heat}}
	f.Caption = "(a) Sigma is chosen at each mu to hold the rate. The more regular the firing, the less power at low frequencies. " +
		"(b, c) The exact spectrum and two embeddings of it, below and above the threshold of 20 mV. (d) Their errors in (c)."

	var errors figure.Panel
	for _, regime := range []struct {
		name string
		mu   float64
	}{{"Noise-dominated", 15}, {"Drift-dominated", 21}} {
		var spectra figure.Panel
		var worst string
		var err error
		if spectra, errors, worst, err = embeddingPanels(regime.mu); err != nil {
			return f, err
		}
		spectra.Title = regime.name + ": " + spectra.Title
		f.Panels, f.Caption = append(f.Panels, spectra), f.Caption+worst
	}
	f.Panels = append(f.Panels, errors)
	return f, nil
}

// embeddingPanels sets both embeddings against the exact spectrum, and says how far off they are.
func embeddingPanels(mu float64) (spectra, errors figure.Panel, worst string, err error) {
	cell, state, err := heldCell(mu)
	if err != nil {
		return spectra, errors, "", err
	}
	exact := figure.Series{Name: "Exact", Color: figure.Ink, Style: figure.Bold}
	for _, freq := range logFreqs(120) {
		exact.Add(freq, cell.Eta(freq))
	}
	spectra = figure.Panel{Title: fmt.Sprintf("mu = %g mV, CV = %.2f", mu, cell.CV()), X: quantity.FrequencyAxis, Y: etaAxis, Series: []figure.Series{exact}}
	errors = figure.Panel{Title: fmt.Sprintf("Error of the embeddings at mu = %g mV", mu), X: quantity.FrequencyAxis,
		Y: figure.Axis{Label: "Relative error", Unit: "%"}, Rules: []figure.Rule{{Horizontal: true}}}
	looks := map[eta.Mode]figure.Series{
		eta.Paper: {Name: "Matched at three frequencies", Color: figure.Blue, Style: figure.Dashed},
		eta.Fit:   {Name: "Fitted", Color: figure.Vermilion},
	}
	embeddings := map[eta.Mode]eta.Embedding{}
	for _, mode := range []eta.Mode{eta.Fit, eta.Paper} {
		table, err := eta.NewTable(neuron, mode)
		if err != nil {
			return spectra, errors, "", err
		}
		embedding, err := table.At(state)
		if err != nil {
			return spectra, errors, "", err
		}
		power, deviation := looks[mode], looks[mode]
		for i, freq := range exact.X {
			power.Add(freq, embedding.Spectrum(freq))
			deviation.Add(freq, 100*(power.Y[i]/exact.Y[i]-1))
		}
		spectra.Series, errors.Series = append(spectra.Series, power), append(errors.Series, deviation)
		embeddings[mode] = embedding
	}
	return spectra, errors, fmt.Sprintf(" At %g mV the paper's match at three frequencies is off by up to %.1f%%, and our fit, of order %d, by %.1f%%.",
		mu, 100*embeddings[eta.Paper].MaxError(), embeddings[eta.Fit].Order(), 100*embeddings[eta.Fit].MaxError()), nil
}
