package sfp

import (
	"github.com/mesosweep/mesosweep/solver/model"
)

// Diagnostics returns the account of one slot since the start of its run.
func (e *Engine) Diagnostics(slot int) model.Diagnostics {
	b, lane := e.locate(slot)
	report := model.Diagnostics{Step: e.layout.step}
	for i := range b.densities {
		d := &b.densities[i]
		report.Grids = append(report.Grids, d.describe())
		report.MassError = max(report.MassError, d.log.massError[lane])
	}
	return report
}
