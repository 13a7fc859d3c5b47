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

// listedStimuli is a listed Poisson input whose rate stimuli change. It acts like a link, through a channel of its own.
type listedStimuli struct {
	link
	filter synapse.Filter
	rate   float64 // without them
}

func newListedStimuli(p *model.Population) *listedStimuli {
	if !p.Input.ListComesFirst() || !slices.ContainsFunc(p.Input.Stimuli, func(s model.Stimulus) bool { return s.Target == model.TargetPoissonRate }) {
		return nil
	}
	first := synapse.PoissonLinks(p)[0]
	return &listedStimuli{link: link{Link: first.Link, share: 1, varianceShare: 1}, rate: first.Rate}
}

// addStimulusChannels returns the number of the channel that follows them.
func (l *layout) addStimulusChannels() (next int) {
	next = len(l.channels)
	for i := range l.populations {
		if s := l.populations[i].listed; s != nil {
			s.filter, s.channel, s.varianceChannel = s.Kernel.Filter(l.step), next, next
			next++
		}
	}
	return next
}

// stimulated returns the external input during the step between two times, and advances its filters.
func (s *populationState) stimulated(from, to float64, noise external.Levels, channels []channelState) drive {
	if l := s.listed; l != nil {
		c := &channels[l.channel]
		c.rate = l.filter.Advance(&c.filter, external.LevelsBetween(&s.Input, from, to, noise).PoissonRate, 0)
	}
	f := s.stimuli
	if f == nil {
		return driveOf(external.Between(&s.Population, from, to, noise))
	}
	directNoise, filteredNoise := external.Levels{Mu: noise.Mu}, external.Levels{Sigma: noise.Sigma, PoissonRate: noise.PoissonRate}
	if synapse.Noise(s.Input).IsPulse() {
		directNoise.Sigma, filteredNoise.Sigma = noise.Sigma, 0
	}
	in, added := driveOf(external.Between(&f.direct, from, to, directNoise)), driveOf(external.Between(&f.filtered, from, to, filteredNoise))
	added.add(s.external, -1)
	in.mu += f.filter.Advance(&s.filteredInput.mu, added.mu, 0)
	in.diffusion += f.filter.Advance(&s.filteredInput.diffusion, added.diffusion, 0)
	return in
}
