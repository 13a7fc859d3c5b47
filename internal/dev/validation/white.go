package validation

import (
	"github.com/mesosweep/mesosweep/internal/dev/reference"
	"github.com/mesosweep/mesosweep/solver"
	"github.com/mesosweep/mesosweep/solver/model"
)

// whiteChecks hold the SFP under the white closure, on models with adaptation and spread.
func whiteChecks() []check {
	return []check{
		{"sfp/adapting", adaptingAgainstBrian},
		{"sfp/slow-oscillation", slowOscillation},
		{"sfp/mu-sd", func(v *validator) {
			spreadOfMu(v, solver.SFP)
			coupledSpreadOfMu(v)
		}},
	}
}

func adaptingAgainstBrian(v *validator) {
	const name = "SFP under the white closure, `adapting` against Brian2"
	spectrum, rows := v.spectra(solver.SFP, reference.Network("adapting"))[0], reference.Table("adapting.csv")
	v.rate(name, spectrum, rows[0].Float("rate_hz"), 0.05)
	v.distance(name+": spectrum", spectrum.Bands(), bandsOf(rows), 0.5)
}

func slowOscillation(v *validator) {
	const name = "SFP under the white closure, `slow-oscillation` against its table"
	spectrum, row := v.spectra(solver.SFP, reference.Network("slow-oscillation"))[0], reference.Table("slow-oscillation.csv")[0]
	v.rate(name, spectrum, row.Float("rate_hz"), 0.05)
	v.near(name+": frequency", peakCentre(spectrum), row.Float("cycle_hz"), 0.05, " Hz")
}

func coupledSpreadOfMu(v *validator) {
	net := model.Paper(5, 2000)
	net.Populations[0].Input = model.Input{Mu: 19, Sigma: 4, MuSD: 2}
	const name = "KJ = 5 with `mu-sd`: SFP from "
	sfp := v.spectra(solver.SFP, net)[0].Bands()
	v.distance(name+"theory", sfp, linearSpectra(net)[0].Bands(), 0.3)
	v.distance(name+"SNN", sfp, v.spectra(solver.SNN, net)[0].Bands(), 0.5)
}
