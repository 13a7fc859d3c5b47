package sfp

import (
	"github.com/mesosweep/mesosweep/solver/eta"
	"github.com/mesosweep/mesosweep/solver/internal/external"
	"github.com/mesosweep/mesosweep/solver/internal/stream"
	"github.com/mesosweep/mesosweep/solver/synapse"
)

// replica is the state of one run of the network.
type replica struct {
	*layout
	number     int
	slot       int
	states     []populationState
	histories  []ring              // those of the populations, and then those of the outlets
	past       []float64           // holds them all
	resources  []synapse.Resources // by outlet
	arriving   []channelState      // by channel, then for each listedStimuli, and then by bundle
	lineStates []lineState
	lineRates  []float64 // in the current step
	bundleSums []runSums
	gaps       []float64 // scratch space for the squared distance from each of the closure's anchors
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
func newReplica(l *layout, slot, number int) *replica {
	r := &replica{
		layout: l, slot: slot, number: number, states: make([]populationState, 0, len(l.populations)),
		resources: make([]synapse.Resources, len(l.outlets)), gaps: make([]float64, len(l.anchors)),
		lineStates: make([]lineState, len(l.lines)), lineRates: make([]float64, len(l.lines)), bundleSums: make([]runSums, len(l.bundles)),
	}
	starts := l.historyStarts()
	r.past = make([]float64, starts[len(starts)-1])
	for i, start := range starts[:len(starts)-1] {
		r.histories = append(r.histories, r.past[start:start+l.historyLength(i):starts[i+1]])
	}
	for i := range l.populations {
		p := &l.populations[i]
		s := populationState{population: p, history: r.histories[i]}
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
		s.departures, s.activity = make([]float64, len(p.inlets)+1), newActivity(p.rate, p.external.mu)
		s.noise = external.NewNoise(p.Input.Stimuli, l.step, stream.Seed(l.run.Seed, number, "stimulus", i))
		r.states = append(r.states, s)
	}
	return r
}

// historyLength returns the length of a history's ring.
func (l *layout) historyLength(history int) int {
	return ringLength(l.populations[l.populationOf(history)].maxLag)
}

// historyStarts returns where each history begins in replica.past, and then where the last one ends.
func (l *layout) historyStarts() []int {
	starts := []int{0}
	for i := range len(l.populations) + 2*len(l.outlets) {
		starts = append(starts, starts[i]+l.historyLength(i)+longRun)
	}
	return starts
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
func (s *populationState) drawNoise() {
	for j := range s.densities {
		if d := &s.densities[j]; d.eta != nil {
			d.drawNoise(s.weights, s.activity.steadiness)
		}
	}
}

// receive works out the input of each density of some populations, once the channels have stepped.
func (r *replica) receive(states []populationState, now int) {
	for i := range states {
		s := &states[i]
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

// endStep records the population's rate, once the blocks have stepped.
func (s *populationState) endStep(now int) {
	var rate float64
	for j := range s.densities {
		d := &s.densities[j]
		rate += d.fixed.Share * d.endStep(now)
	}
	*s.history.at(now) = rate
	s.binSum += rate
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
