package sfp

import (
	"slices"

	"github.com/mesosweep/mesosweep/solver/internal/external"
	"github.com/mesosweep/mesosweep/solver/model"
	"github.com/mesosweep/mesosweep/solver/synapse"
)

// filteredStimuli is the input of a population in which some stimuli pass through a synaptic filter:
// those of the Poisson rate, and of a filtered noise. A stimulus of mu acts at once.
type filteredStimuli struct {
	direct, filtered model.Population // each with its part of the stimuli
	filter           synapse.Filter
}

// newFilteredStimuli returns nil if no stimulus is filtered.
func newFilteredStimuli(p model.Population, step float64) *filteredStimuli {
	direct := func(s model.Stimulus) bool {
		return s.Target == model.TargetMu || s.Target == model.TargetSigma && synapse.Noise(p.Input).IsPulse()
	}
	through := synapse.External(p.Input)
	f := &filteredStimuli{direct: p, filtered: p, filter: through.TimeCourse().Filter(step)}
	f.direct.Input.Stimuli = slices.DeleteFunc(slices.Clone(p.Input.Stimuli), func(s model.Stimulus) bool { return !direct(s) })
	f.filtered.Input.Stimuli = slices.DeleteFunc(slices.Clone(p.Input.Stimuli), direct)
	if through.IsPulse() || len(f.filtered.Input.Stimuli) == 0 {
		return nil
	}
	return f
}

// stimulated returns the external input during the step between two times, and advances its filter.
func (s *populationState) stimulated(from, to float64) drive {
	f := s.stimuli
	if f == nil {
		return driveOf(external.Between(&s.Population, from, to))
	}
	in, added := driveOf(external.Between(&f.direct, from, to)), driveOf(external.Between(&f.filtered, from, to))
	added.add(s.external, -1)
	in.mu += f.filter.Advance(&s.filteredInput.mu, added.mu, 0)
	in.diffusion += f.filter.Advance(&s.filteredInput.diffusion, added.diffusion, 0)
	return in
}
