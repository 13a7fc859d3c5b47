package closure

import (
	"github.com/mesosweep/mesosweep/solver/model"
	"github.com/mesosweep/mesosweep/solver/theory"
)

// whiteTheory is what white-noise theory says of a network whose mean inputs are shifted to give
// chosen rates. The correction is the difference between it and what was measured.
type whiteTheory struct {
	held   model.Resolved
	linear *theory.Linear
}

func newWhiteTheory(r model.Resolved, rates []float64) (w whiteTheory, err error) {
	if w.held, err = theory.Hold(r, rates); err != nil {
		return w, err
	}
	w.linear, err = theory.Linearise(w.held)
	return w, err
}

// staticGains returns the change in each population's rate per change in that of each source, as
// gains[target][source].
func (w whiteTheory) staticGains() (gains [][]float64) {
	const nearlyStatic = 0.001 // Hz
	net := w.held.Network
	for _, open := range w.linear.OpenLoop(nearlyStatic) {
		row := make([]float64, len(net.Populations))
		for i, p := range net.Projections {
			row[net.Index(p.From)] += real(open.Gains[i])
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
