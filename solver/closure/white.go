package closure

import (
	"slices"

	"github.com/mesosweep/mesosweep/solver/model"
	"github.com/mesosweep/mesosweep/solver/synapse"
	"github.com/mesosweep/mesosweep/solver/theory"
)

// whiteTheory is what white-noise theory says of a network whose mean inputs are shifted to give
// chosen rates. The correction is the difference between it and what was measured.
type whiteTheory struct {
	held   model.Resolved
	linear *theory.Linear
}

// newWhiteTheory takes what theory.Hold returns, and each population's share of the noise.
func newWhiteTheory(held model.Resolved, shares []float64) (w whiteTheory, err error) {
	w.held = WithNoiseShares(held, shares)
	count := len(held.Network.Projections)
	w.held.Correction = &model.Correction{
		Eta: slices.Repeat([]model.Filter{{Direct: 1}}, len(shares)), Projections: make([]model.Filter, count), Lags: varianceLags(w.held),
	}
	w.linear, err = theory.Linearise(w.held)
	return w, err
}

// varianceLags returns how late, in ms, the variance of each projection acts on the rate.
//
// Under diffusion a volley of inhibitory pulses raises the rate at once, through its variance. Real
// pulses only move neurons away from the threshold, and their spread tells once it has diffused back.
// Near the threshold, pulses of size J give the diffusion's response to variance times
// 2 (exp(−x) − 1 + x)/x², with x = |J| √(2 τ s)/sigma. A low-pass of 0.4 τ J²/sigma² has about that phase
// where x is 1. The filters of mu could stand for it in linear theory, but only with gains so high that
// any large fluctuation would tear the SFP.
func varianceLags(held model.Resolved) []float64 {
	const perDiffusionTime, maxShareOfTau = 0.4, 0.25
	lags := make([]float64, len(held.Network.Projections))
	for _, l := range synapse.Links(held.Network) {
		kind, _ := equalSynapses(l)
		if sigma := held.FixedPoint[l.To].Sigma; kind.IsPulse() && kind.J < 0 && !l.Terminal.HasState() && sigma > 0 {
			lags[l.Projection] = min(perDiffusionTime*kind.J*kind.J/(sigma*sigma), maxShareOfTau) * held.Network.Populations[l.To].Neuron.Tau
		}
	}
	return lags
}

const nearlyStatic = 0.001 // Hz

// staticGains returns the change in each population's rate per change in that of each source, as
// gains[target][source].
func (w whiteTheory) staticGains() (gains [][]float64) {
	net := w.held.Network
	for _, open := range w.linear.OpenLoop(nearlyStatic) {
		row := make([]float64, len(net.Populations))
		for i, p := range net.Projections {
			from := net.Index(p.From)
			sent, _ := synapse.TerminalOf(p).Slopes(w.held.FixedPoint[from].Rate)
			row[from] += sent * real(open.Gains[i])
		}
		gains = append(gains, row)
	}
	return gains
}

// responses returns what each population does in each band, as responses[population][band].
func (w whiteTheory) responses(bands []band) [][]theory.OpenLoop {
	responses := make([][]theory.OpenLoop, len(w.held.FixedPoint))
	for _, b := range bands {
		for i, open := range w.linear.OpenLoop(b.frequency) {
			responses[i] = append(responses[i], open)
		}
	}
	return responses
}
