package grid

import (
	"cmp"

	"github.com/mesosweep/mesosweep/internal/param"
	"github.com/mesosweep/mesosweep/internal/warning"
	"github.com/mesosweep/mesosweep/solver/model"
)

// checkUnused refuses a parameter that reached no point, unless the user plainly overrode it.
func (b *builder) checkUnused() error {
	for _, a := range b.assignments {
		by := b.overriddenBy[a.id]
		switch {
		case a.Rank == rankModel, b.everUsed[a.id], a.isBlank():
		case by == nil:
			if err := b.checkInapplicable(a); err != nil {
				return err
			}
		case by.Rank == rankBlock && a.isDeliberate():
			return a.Errorf("%s has no effect, since %s is set at %s: override it by its path, as in --set '*.%s=%s'", a.path, by.path, by.Origin, a.field, a.Text())
		case by.isColumn && (a.Rank == RankFlag || a.Rank == rankPath+RankFlag):
			return a.Errorf("%s has no effect, since every row of the points file sets %s", a.path, by.path)
		}
	}
	return nil
}

// checkInapplicable judges a parameter for which the network has no use.
func (b *builder) checkInapplicable(a *assignment) error {
	needs := cmp.Or(a.spec.Needs, "a projection")
	switch {
	case isGlobal(a.spec):
	case a.field == param.Reversal.Name && !b.Gives(param.Conductance.Name) && a.Rank >= RankVariable && !b.isAccepted:
		return a.Errorf("reversal belongs to a conductance, but the weights are currents: give conductance, or a weight in nS, or remove it")
	case !a.isDeliberate() && (a.spec.Owner == param.Projection || a.values[0].text == a.spec.Default || !a.spec.Standard):
		// A file may spell out defaults and a neuron's properties, whether or not they are needed.
	case !a.isSwept() && !a.spec.Standard && !a.isVariable:
		b.warn(warning.IgnoredSetting, "%s has no effect: it needs %s", a.path, needs)
	default:
		return a.Errorf("%s applies to no point: it needs %s", a.path, needs)
	}
	return nil
}

// isDeliberate reports whether the user plainly expects the assignment to matter in this run.
func (a *assignment) isDeliberate() bool {
	return a.isSwept() || a.Rank == RankFlag || a.Rank >= rankPath
}

// warnOfIdleValues points out values that are valid, but have no effect on this run.
func (b *builder) warnOfIdleValues(r model.Recipe) {
	for _, p := range r.Network.Populations {
		for _, s := range p.Input.Stimuli {
			if s.Onset >= r.Duration*1000 {
				b.warn(warning.IgnoredSetting, "onset = %s lies beyond the end of the run, %s", param.Onset.Quantity(s.Onset), param.Duration.Quantity(r.Duration))
			}
		}
	}
	if len(b.regions) == 0 && (r.TR != 0 || r.BoldGain != 0) {
		b.warn(warning.IgnoredSetting, "tr and bold-gain have no effect without regions")
	}
	// A file is written for all engines, of which a command may run only one.
	if r.RecordSpikes > 0 && len(r.Engines) > 0 && !r.Spikes() && b.winner(b.top, param.RecordSpikes.Name).Rank > RankConfigFile {
		b.warn(warning.IgnoredSetting, "record-spikes has no effect without the snn engine")
	}
}
