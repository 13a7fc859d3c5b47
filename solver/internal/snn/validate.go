package snn

import (
	"cmp"
	"math"

	"github.com/mesosweep/mesosweep/internal/param"
	"github.com/mesosweep/mesosweep/solver/internal/feature"
	"github.com/mesosweep/mesosweep/solver/internal/neurons"
	"github.com/mesosweep/mesosweep/solver/model"
)

func validate(r model.Resolved, run model.Run) error {
	net := r.Network
	if err := cmp.Or(r.Validate(), run.Validate()); err != nil {
		return err
	}
	if r.Correction != nil {
		return param.Errorf("the spiking engine needs no closure: pass it the network as theory.Resolve returns it")
	}
	for i, state := range workingPoint(r) {
		p := net.Populations[i]
		if sum := state.Rate + state.Mu + state.Sigma; p.Input.Total || state.Rate < 0 || math.IsNaN(sum) || math.IsInf(sum, 0) {
			return param.Errorf("population %s is not resolved: it needs external input, and a fixed point must be finite", p.Name)
		}
		if state.Rate > param.MaxRateHz {
			return neurons.Runaway(p.Name)
		}
	}
	return feature.SNN.Check(net)
}
