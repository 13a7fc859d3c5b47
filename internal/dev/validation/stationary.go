package validation

import (
	"fmt"

	"github.com/mesosweep/mesosweep/analysis"
	"github.com/mesosweep/mesosweep/internal/dev/reference"
	"github.com/mesosweep/mesosweep/solver"
	"github.com/mesosweep/mesosweep/solver/model"
)

func stationaryChecks() []check {
	var all []check
	for _, engine := range engines {
		for _, c := range []struct {
			name string
			run  func(v *validator, engine string)
		}{{"renewal", againstRenewal}, {"linear", againstLinear}, {"peers", againstPeers}, {"other-neurons", otherNeurons}} {
			all = append(all, check{engine + "/" + c.name, func(v *validator) { c.run(v, engine) }})
		}
	}
	return all
}

// size returns the number of neurons where no table prescribes it. Only the SNN pays for them.
func (v *validator) size(engine string, spiking int) int {
	if engine == solver.SNN {
		return choose(v, spiking, min(spiking, 1000))
	}
	return 10_000
}

func (v *validator) againstTheory(name, engine string, net model.Network, rateShare, limit float64) {
	name = fmt.Sprintf("%s, %s, N = %d", upper(engine), name, net.Populations[0].N)
	v.attempt(name, func() {
		measured, predicted := v.spectra(engine, net)[0], linearSpectra(net)[0]
		v.rate(name, measured, predicted.Rate, rateShare)
		v.distance(name+": from theory's spectrum", measured.Bands(), predicted.Bands(), limit)
	})
}

func withRefractoryPeriod(net model.Network) model.Network {
	net.Populations[0].Neuron.Refractory = 2
	return net
}

func againstRenewal(v *validator, engine string) {
	n := v.size(engine, 1000)
	v.againstTheory("KJ = 0", engine, model.Paper(0, n), 0.005, 0.3)
	v.againstTheory("KJ = 0, refractory 2 ms", engine, withRefractoryPeriod(model.Paper(0, n)), 0.005, 0.3)
}

func againstLinear(v *validator, engine string) {
	n := v.size(engine, 4000)
	name := fmt.Sprintf("%s, KJ = 5, N = %d", upper(engine), n)
	measured := v.spectra(engine, model.Paper(5, n))[0]
	v.rate(name, measured, paperRate(), 0.005)
	v.distance(name+": from `linear_bands_kj5.csv`", measured.Bands(), tabulated(reference.Table("linear_bands_kj5.csv"), n), 0.3)
	v.againstTheory("KJ = 5, refractory 2 ms", engine, withRefractoryPeriod(model.Paper(5, n)), 0.005, 0.3)
}

// tabulated returns the normalised bands of a reference table as those of n neurons.
func tabulated(rows []reference.Row, n int) analysis.Bands {
	var bands analysis.Bands
	for i := range bands.Power {
		bands.Power[i] = rows[i].Float("power")
	}
	return bands.Scaled(paperRate() / float64(n))
}

func againstPeers(v *validator, engine string) {
	peers := map[string]string{"brian": "Brian2", "nest": "NEST"}
	for rows := reference.Table("peer_bands.csv"); len(rows) > 0; rows = rows[analysis.BandCount:] {
		kj, n := rows[0].Float("kj"), int(rows[0].Float("n"))
		name := fmt.Sprintf("%s, KJ = %g, N = %d: from %s", upper(engine), kj, n, peers[rows[0]["peer"]])
		v.distance(name, v.spectra(engine, model.Paper(kj, n))[0].Bands(), tabulated(rows, n), 0.6)
	}
}

func otherNeurons(v *validator, engine string) {
	for _, row := range reference.Table("other_neurons.csv") {
		name := fmt.Sprintf("%s at CV %.2f", upper(row["neuron"]), row.Float("cv"))
		v.againstTheory(name, engine, uncoupled(row, v.size(engine, 200)), 0.01, 0.4)
	}
}
