package sfp

import (
	"github.com/mesosweep/mesosweep/solver/eta"
	"github.com/mesosweep/mesosweep/solver/internal/stream"
	"github.com/mesosweep/mesosweep/solver/synapse"
)

// replica is the state of one run of the network.
type replica struct {
	*layout
	number   int
	states   []populationState
	arriving []channelState
}

// populationState is the state of one population in one replica.
type populationState struct {
	*population
	densities []density // by group
	history   ring      // ν_N, by step
	binSum    float64

	filteredInput struct{ mu, diffusion synapse.FilterState } // the state of the filter in population.stimuli

	// Under the self-consistent closure:
	modes      []complex128 // the state of the filter that corrects mu
	departures []float64    // scratch space for its inputs
	excursion  excursion
}

// newReplica returns a replica whose densities have yet to be given their cells, and to be started.
func newReplica(l *layout, number int) *replica {
	r := &replica{layout: l, number: number, arriving: make([]channelState, len(l.channels))}
	for i := range l.populations {
		p := &l.populations[i]
		s := populationState{population: p, history: make(ring, ringLength(p.maxLag))}
		for j := range p.groups {
			g := &p.groups[j]
			s.densities = append(s.densities, density{group: g, queue: make(ring, ringLength(g.refractory.Whole)), total: 1})
		}
		if p.correction != nil {
			s.modes, s.departures = make([]complex128, len(p.correction.mu.decays)), make([]float64, len(p.incoming))
		}
		r.states = append(r.states, s)
	}
	return r
}

// addNoise gives one population its finite-size noise.
func (r *replica) addNoise(population int, table *eta.Table, expected eta.Range) error {
	s := &r.states[population]
	for j := range s.densities {
		d := &s.densities[j]
		filter, err := table.NewFilter(d.state(), expected, r.step)
		if err != nil {
			return err
		}
		seed := stream.Seed(r.run.Seed, r.number, "eta", population+j*len(r.states))
		d.eta = &noiseSource{normal: newNormal(seed), filter: filter}
		if s.correction != nil {
			d.eta.modes = make([]complex128, len(s.correction.eta.decays))
		}
	}
	return nil
}

// deliver works out each density's input, once the noise is drawn. now counts the steps before this one.
func (r *replica) deliver(now int) {
	if r.forecasts {
		for i := range r.states {
			r.states[i].forecast(now)
		}
	}
	for i := range r.channels {
		c := &r.channels[i]
		c.advance(&r.arriving[i], r.states[c.from].history, now)
	}
	for i := range r.states {
		s := &r.states[i]
		in := s.external
		if len(s.Input.Stimuli) > 0 {
			in = s.stimulated(r.timeAt(now), r.timeAt(now+1))
		}
		if s.correction != nil {
			in.mu += s.correctionOfMu(r.arriving)
		}
		for j := range s.densities {
			s.densities[j].receive(in, r.arriving)
		}
	}
}

// endStep records each population's rate, once the blocks have stepped.
func (r *replica) endStep(now int) {
	for i := range r.states {
		s := &r.states[i]
		var rate float64
		for j := range s.densities {
			d := &s.densities[j]
			rate += d.fixed.Share * d.endStep(now)
		}
		*s.history.at(now) = rate
		s.binSum += rate
	}
}

// forecast extrapolates ν_N for the delays that are shorter than a step.
func (s *populationState) forecast(now int) {
	var rate float64
	for j := range s.densities {
		d := &s.densities[j]
		rate += d.fixed.Share * (d.rate + d.trend + d.noise)
	}
	*s.history.at(now) = rate
}

// correctionOfMu advances the closure's filter by one step, and returns its output.
func (s *populationState) correctionOfMu(channels []channelState) float64 {
	for i, l := range s.incoming {
		s.departures[i] = channels[l.channel].rate - l.sourceRate
	}
	return s.correction.mu.advance(s.modes, s.departures)
}

// timeAt returns the time on the stimuli's clock after the given number of steps.
func (l *layout) timeAt(steps int) float64 { return l.run.Origin() + float64(steps)*l.step }
