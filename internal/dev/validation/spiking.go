package validation

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/mesosweep/mesosweep/analysis"
	"github.com/mesosweep/mesosweep/internal/dev/reference"
	"github.com/mesosweep/mesosweep/solver"
	"github.com/mesosweep/mesosweep/solver/model"
	"github.com/mesosweep/mesosweep/solver/theory"
)

// spikingChecks set the SNN against other simulators, on models with synaptic currents,
// conductances, adaptation and spread.
func spikingChecks() []check {
	var all []check
	for _, name := range []string{"adapting", "slow-oscillation", "filtered", "slow-synapses", "conductances", "plastic", "nmda"} {
		all = append(all,
			check{"snn/reference/" + name, func(v *validator) { againstReference(v, name) }},
			check{"snn/half-step/" + name, func(v *validator) { halfTheStep(v, name) }})
	}
	return append(all,
		check{"snn/microcircuit", microcircuitAgainstNEST},
		check{"snn/coba", func(v *validator) { benchmarkAgainstBrian(v, "coba", reference.COBA()) }},
		check{"snn/cuba", func(v *validator) { benchmarkAgainstBrian(v, "cuba", reference.CUBA()) }},
		check{"snn/mu-sd", func(v *validator) { spreadOfMu(v, solver.SNN) }})
}

func againstReference(v *validator, network string) {
	net, table := reference.Network(network), reference.Table(network+".csv")
	rateShare := 0.02
	switch network {
	case "conductances":
		rateShare = 0.03
	case "plastic", "nmda":
		rateShare = 0.025
	}
	for i, spectrum := range v.spectra(solver.SNN, net) {
		rows := table[i*analysis.BandCount:][:analysis.BandCount]
		name := fmt.Sprintf("SNN, `%s`, %s against its table", network, rows[0]["population"])
		v.rate(name, spectrum, rows[0].Float("rate_hz"), rateShare)
		v.distance(name+": spectrum", spectrum.Bands(), bandsOf(rows), 0.6)
		if cycle := rows[0].Float("cycle_hz"); cycle > 0 {
			v.near(name+": frequency", peakCentre(spectrum), cycle, 0.01, " Hz")
		}
	}
}

// bandsOf returns the spectrum in one population's rows of a reference table.
func bandsOf(rows []reference.Row) (bands analysis.Bands) {
	for band, row := range rows {
		bands.Power[band] = row.Float("power")
	}
	return bands
}

// peakCentre returns the mean frequency of the power round the highest point. The window spreads
// a line over two points on either side.
func peakCentre(s analysis.Spectrum) float64 {
	top := floats.MaxIdx(s.Power)
	first, end := max(top-2, 0), min(top+3, len(s.Power))
	return stat.Mean(s.Freqs()[first:end], s.Power[first:end])
}

// halfTheStep allows for two runs' noise, and for the different delays that the synapses round to.
func halfTheStep(v *validator, network string) {
	r := newRecipe(reference.Network(network), v.longRun())
	usual := v.simulate(solver.SNN, r)[0]
	r.Run.Step = usual.Diagnostics.Step / 2
	for i, trace := range v.simulate(solver.SNN, r)[0].Rates {
		fine, coarse := spectrumOf(trace), spectrumOf(usual.Rates[i])
		name := fmt.Sprintf("SNN, `%s`, %s at %.3g ms against %.3g ms", network, r.Network.Populations[i].Name, 2*r.Run.Step, r.Run.Step)
		v.near(name+": rate", coarse.Rate, fine.Rate, 4*min(math.Hypot(fine.RateError, coarse.RateError)/fine.Rate, maxRateError), " Hz")
		v.distance(name+": spectrum", coarse.Bands(), fine.Bands(), 0.35)
	}
}

func microcircuitAgainstNEST(v *validator) {
	r := newRecipe(reference.Microcircuit(1), choose(v, 5.0, 1))
	r.Run.Warmup = 0.5
	rates := v.simulate(solver.SNN, r)[0].Rates
	for i, row := range reference.Table("microcircuit.csv") {
		v.near("SNN, the microcircuit: the rate of "+row["population"]+" against NEST's", meanOf(rates[i]), row.Float("nest_rate_hz"), 0.08, " Hz")
	}
}

func meanOf(trace []float32) float64 {
	var moments analysis.Moments
	moments.Add(trace)
	return moments.Mean()
}

// benchmarkAgainstBrian compares means over draws of the synapses, on which these networks depend much.
func benchmarkAgainstBrian(v *validator, network string, net model.Network) {
	rows := slices.DeleteFunc(reference.Table("vogels_abbott.csv"), func(row reference.Row) bool { return row["network"] != network })
	r := newRecipe(net, rows[0].Float("seconds"))
	r.Run.Warmup, r.Run.Start, r.Replicas = 0.5, model.Uniform, len(rows)
	var rates, cvs [2][]float64 // ours and Brian2's
	for draw, result := range v.simulate(solver.SNN, r) {
		var rate, cv, neurons, withCV float64
		for i, s := range result.Diagnostics.Neurons {
			n := float64(net.Populations[i].N)
			counted := n * float64(s.CVCount) / float64(s.Count)
			rate, neurons = rate+n*meanOf(result.Rates[i]), neurons+n
			cv, withCV = cv+counted*s.CVMean, withCV+counted
		}
		rates[0], rates[1] = append(rates[0], rate/neurons), append(rates[1], rows[draw].Float("rate_hz"))
		cvs[0], cvs[1] = append(cvs[0], cv/withCV), append(cvs[1], rows[draw].Float("cv"))
	}
	name := fmt.Sprintf("SNN, %s over %d draws against Brian2: ", upper(network), len(rows))
	v.sameMean(name+"rate", rates[0], rates[1], " Hz")
	v.sameMean(name+"CV", cvs[0], cvs[1], "")
}

// sameMean wants the means of two samples within three standard errors of their difference.
func (v *validator) sameMean(name string, ours, theirs []float64, unit string) {
	standardError := math.Sqrt(stat.Variance(ours, nil)/float64(len(ours)) + stat.Variance(theirs, nil)/float64(len(theirs)))
	want := stat.Mean(theirs, nil)
	v.near(name, stat.Mean(ours, nil), want, 3*standardError/want, unit)
}

func spreadOfMu(v *validator, engine string) {
	neuron := model.Neuron{Kind: model.LIF, Tau: 20, Threshold: 20, Reset: 10, Refractory: 2}
	input := model.Input{Mu: 18, Sigma: 3, MuSD: 3}
	offsets := distuv.Normal{Sigma: input.MuSD}
	want := quad.Fixed(func(offset float64) float64 {
		return offsets.Prob(offset) * must(theory.NewCell(neuron, input.Mu+offset, input.Sigma)).Rate()
	}, -5*input.MuSD, 5*input.MuSD, 60, nil, 0)
	net := model.Network{Populations: []model.Population{{Name: "E", N: 2000, Neuron: neuron, Input: input}}}
	v.near(upper(engine)+", uncoupled neurons with `mu-sd`: the rate against quadrature",
		meanOf(v.simulate(engine, newRecipe(net, 20))[0].Rates[0]), want, 0.01, " Hz")
}
