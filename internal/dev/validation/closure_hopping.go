package validation

import (
	"github.com/mesosweep/mesosweep/analysis"
	"github.com/mesosweep/mesosweep/internal/dev/reference"
	"github.com/mesosweep/mesosweep/solver/model"
)

// hoppingNetwork has stable states at about 6 and 45 Hz. In the upper one, its own spikes supply half its noise.
func hoppingNetwork() model.Network {
	return reference.Paired(400, 100, brunelsNeuron, model.Input{Mu: 14.7, Sigma: 3},
		model.Projection{K: 80, J: 0.29, DelayMin: 1, DelayTau: 4}, model.Projection{K: 20, J: -0.609, DelayMin: 0.5, DelayTau: 1})
}

// stays returns the mean rate in the lower and the upper state, and the mean time of a stay in ms.
func stays(trace []float32) (rates, times [2]float64) {
	const width, low, high = 50, 8, 35 // ms, Hz, Hz
	coarse := analysis.Coarsen(trace, width/bin)
	var moments [2]analysis.Moments
	var dwells [2]analysis.Dwell
	finder := analysis.StayFinder{Bin: 1, Low: low, High: high, Found: func(s analysis.Stay) {
		state := 0
		if s.Upper {
			state = 1
		}
		moments[state].Add(coarse[int(s.Start):][:int(s.Length)])
		dwells[state].Add(s)
	}}
	for _, rate := range coarse {
		finder.Add(rate)
	}
	finder.End()
	for state := range rates {
		mean, _, _ := dwells[state].Mean()
		rates[state], times[state] = moments[state].Mean(), width*mean
	}
	return rates, times
}

func hoppingBetweenAnchors(v *validator) {
	r := byDefault(newRecipe(hoppingNetwork(), 1600))
	rates, times := stays(v.simulate(model.SFP, r)[0].Rates[0])
	wantRates, wantTimes := stays(v.simulate(model.SNN, r)[0].Rates[0])
	for state, name := range []string{"lower", "upper"} {
		row := "a balanced network that hops, " + name + " state: "
		v.near(row+"rate", rates[state], wantRates[state], 0.04, " Hz")
		v.withinFactor(row+"mean stay", times[state]/1000, wantTimes[state]/1000, 2, " s")
	}
}
