package sfp

import (
	"slices"

	"github.com/mesosweep/mesosweep/solver/eta"
	"github.com/mesosweep/mesosweep/solver/internal/external"
	"github.com/mesosweep/mesosweep/solver/internal/stream"
	"github.com/mesosweep/mesosweep/solver/synapse"
)

// replica is the state of one run of the network.
type replica struct {
	*layout
	number    int
	states    []populationState
	histories []ring              // those of the populations, and then those of the outlets
	resources []synapse.Resources // by outlet
	arriving  []channelState      // by channel, and then for each listedStimuli
	gaps      []float64           // scratch space for the squared distance from each of the closure's anchors
}

// populationState is the state of one population in one replica.
type populationState struct {
	*population
	densities []density // by group
	history   ring      // ν_N, by step
	binSum    float64

	noise         external.Noise
	filteredInput struct{ mu, diffusion synapse.FilterState } // the state of the filter in population.stimuli

	// Under the self-consistent closure:
	weights    []float64         // of the anchors, which add up to 1
	corrected  []correctionState // by anchor
	departures []float64         // scratch space for their inputs
	activity   activity
}

// newReplica returns a replica whose densities have yet to be given their cells, and to be started.
func newReplica(l *layout, number int) *replica {
	r := &replica{layout: l, number: number, resources: make([]synapse.Resources, len(l.outlets)), gaps: make([]float64, len(l.anchors))}
	for i := range l.populations {
		p := &l.populations[i]
		s := populationState{population: p, history: make(ring, ringLength(p.maxLag))}
		for j := range p.groups {
			g := &p.groups[j]
			s.densities = append(s.densities, density{group: g, queue: make(ring, ringLength(g.refractory.Whole)), total: 1})
		}
		for _, c := range p.corrections {
			s.corrected = append(s.corrected, correctionState{modes: make([]complex128, len(c.mu.decays)), lagged: make([]float64, len(c.lags))})
		}
		if l.anchors != nil {
			s.weights = make([]float64, len(l.anchors))
			s.weights[0] = 1
		}
		s.departures, s.activity = make([]float64, len(p.incoming)+1), newActivity(p.rate, p.external.mu)
		s.noise = external.NewNoise(p.Input.Stimuli, l.step, stream.Seed(l.run.Seed, number, "stimulus", i))
		r.states, r.histories = append(r.states, s), append(r.histories, s.history)
	}
	for _, o := range l.outlets {
		r.histories = append(r.histories, slices.Clone(r.histories[o.from]), slices.Clone(r.histories[o.from]))
	}
	return r
}

// addNoise gives one population its finite-size noise. It takes a table and a range for each anchor, or
// one of each under the white closure.
func (r *replica) addNoise(population int, tables []*eta.Table, expected []eta.Range) error {
	s := &r.states[population]
	for j := range s.densities {
		d := &s.densities[j]
		seed := stream.Seed(r.run.Seed, r.number, "eta", population+j*len(r.states))
		d.eta = &noiseSource{normal: newNormal(seed)}
		for a, table := range tables {
			state := d.state()
			if a > 0 {
				state = d.anchors[a].state()
			}
			filter, err := table.NewFilter(state, expected[a], r.step)
			if err != nil {
				return err
			}
			d.eta.filters = append(d.eta.filters, filter)
		}
		for _, c := range s.corrections {
			d.eta.modes = append(d.eta.modes, make([]complex128, len(c.eta.decays)))
		}
	}
	return nil
}

// drawNoise sets each density's η for the step.
func (r *replica) drawNoise() {
	for i := range r.states {
		densities := r.states[i].densities
		for j := range densities {
			if d := &densities[j]; d.eta != nil {
				d.drawNoise(r.states[i].weights, r.states[i].activity.steadiness)
			}
		}
	}
}

// deliver works out each density's input, once the noise is drawn. now counts the steps before this one.
func (r *replica) deliver(now int) {
	if r.forecasts {
		for i := range r.states {
			r.states[i].forecast(now)
		}
		r.forecastOutlets(now)
	}
	for i := range r.channels {
		c := &r.channels[i]
		c.advance(&r.arriving[i], r.histories[c.from], now)
	}
	for i := range r.states {
		s := &r.states[i]
		in := s.external
		if len(s.Input.Stimuli) > 0 {
			in = s.stimulated(r.timeAt(now), r.timeAt(now+1), s.noise.Next(int64(now)), r.arriving)
		}
		if s.weights != nil {
			s.activity.level += r.paces.recent*(in.mu-s.activity.level) + denormalGuard
			s.receiveCorrected(in, s.weights, r.arriving)
			continue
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
	r.advanceOutlets(now)
	if r.anchors != nil {
		r.follow(now)
	}
}

// latestRate returns ν in the latest step.
func (s *populationState) latestRate() (rate float64) {
	for j := range s.densities {
		rate += s.densities[j].fixed.Share * s.densities[j].rate
	}
	return rate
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

// timeAt returns the time on the stimuli's clock after the given number of steps.
func (l *layout) timeAt(steps int) float64 { return l.run.Origin() + float64(steps)*l.step }
