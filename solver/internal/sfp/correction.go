package sfp

import (
	"math"
	"slices"

	"github.com/mesosweep/mesosweep/internal/param"
	"github.com/mesosweep/mesosweep/solver/internal/external"
	"github.com/mesosweep/mesosweep/solver/model"
)

// This file applies the self-consistent closure. Each anchor of the model.Correction gives an input that
// is right near its own state, and a density receives the mean of these under the weights of blend.go.

// correction is what one anchor does to one population, for a given step.
type correction struct {
	eta         modalFilter // has one input
	mu          modalFilter // has an input for each inlet, and a last one if mu can differ from level
	sourceRates []float64   // at which the inlets' inputs are 0
	perSent     []float64   // the reciprocals of their efficacies there
	level       float64     // the external mu at which the last input is 0
	bound       float64     // on the output of mu, in mV
	boundPace   float64     // the step over boundTime, or 1
	lags        []lag
	// waits says that the filters rest while the anchor has no weight. A held state is neared slowly, so they catch up.
	waits bool
}

// lag is an inlet whose variance follows its source's rate through a low-pass.
type lag struct {
	inlet     int
	pace      float64 // the share of the way to its input that the low-pass covers in a step
	diffusion float64 // what the step lacks on average, per Hz of that way
}

// correctionState is the state of a correction in one replica.
type correctionState struct {
	modes    []complex128 // of the filter of mu
	smoothed float64      // its output, averaged over boundTime
	lagged   []float64    // by lag
	added    drive        // in the current step
}

// anchoredIntake is a group's intake near one anchor.
type anchoredIntake struct {
	intake
	// haste is the leak at the anchor over that of the grid. A linear neuron with more leak is the same
	// neuron under a weaker input in a faster time, so one grid serves every mean conductance.
	haste float64
}

// The correction of mu is linear and was measured for small departures. In a volley it would outgrow the
// input that it corrects, so its mean over boundTime ms is kept within boundInSigmas. Bounding each
// step would also clip the white noise that a sharp delay passes on, which moves no potential far.
const boundInSigmas, boundTime = 0.5, 2

// filteredBound takes the place of boundInSigmas where no pulses arrive. A neuron answers a filtered input so unlike
// a white one that the correction is large even in small fluctuations, as the check closure/microcircuit shows.
// A held anchor keeps the tighter bound, since a run passes it at a distance.
const filteredBound = 2

func newCorrection(anchor model.Resolved, index int, p *population, step float64) correction {
	sigmas := boundInSigmas
	if !anchor.Held && !slices.ContainsFunc(p.incoming, func(l *link) bool { return l.IsPulse() }) {
		sigmas = filteredBound
	}
	c := correction{level: p.external.mu, bound: sigmas * max(anchor.FixedPoint[index].Sigma, minSigma), boundPace: min(step/boundTime, 1), waits: anchor.Held}
	var filters []model.Filter
	for i, members := range p.inlets {
		first := p.incoming[members[0]]
		var filter model.Filter
		var sourceRate, variance float64
		time := anchor.Correction.Lag(first.Projection)
		for _, member := range members {
			l := p.incoming[member]
			sent, _ := l.Terminal.Sent(anchor.FixedPoint[l.From].Rate)
			filter, sourceRate = joinFilters(filter, anchor.Correction.Projections[l.Projection]), sourceRate+l.share*sent
			if time > 0 {
				variance += l.Onto(anchor.GroupsOf(index)[0]).Variance
			}
		}
		if time > 0 {
			pace := -math.Expm1(-step / time)
			c.lags = append(c.lags, lag{i, pace, variance / 2 * pace * time / step})
		}
		filters, c.sourceRates = append(filters, filter), append(c.sourceRates, sourceRate)
		c.perSent = append(c.perSent, 1/first.efficacyAt(anchor.FixedPoint[first.From].Rate))
	}
	var stimuli model.Filter
	if anchor.Correction.Stimuli != nil {
		stimuli = anchor.Correction.Stimuli[index]
	}
	if anchor.Correction.Levels != nil {
		c.level += anchor.Correction.Levels[index]
	}
	if len(p.Input.Stimuli) > 0 || c.level != p.external.mu {
		filters = append(filters, stimuli)
	}
	c.eta, c.mu = newModalFilter([]model.Filter{anchor.Correction.Eta[index]}, step), newModalFilter(filters, step)
	return c
}

// addAnchors prepares a discretised population for each anchor. The first is the network's own fixed point.
func (p *population) addAnchors(anchors []model.Resolved, index int, step float64) {
	for a, anchor := range anchors {
		c := newCorrection(anchor, index, p, step)
		p.corrections = append(p.corrections, c)
		described := &anchor.Network.Populations[index]
		for j := range p.groups {
			g := &p.groups[j]
			t := anchoredIntake{g.intake, 1}
			if a > 0 {
				t.intake = newIntake(anchor, p, described, anchor.GroupsOf(index)[j])
				t.join(p)
				t.offset.mu += driveOf(external.Resting(described)).mu - c.level
				g.calibrate(&t)
			}
			g.anchors = append(g.anchors, t)
		}
	}
}

// calibrate shifts an anchor's mu until the group's grid fires at the anchor's rate. That makes up for
// the grid's error, and for a conductance that haste cannot stand for.
func (g *group) calibrate(t *anchoredIntake) {
	const halvings, silent = 40, 1e-3 // Hz
	if leak, linear := g.neuron.Leak(); linear && leak > 0 {
		t.haste = (leak + t.fixed.Shunt - g.fixed.Shunt) / leak
	}
	if t.fixed.Shunt != 0 && g.heights == nil { // the fixed point is silent
		g.preparePotential()
	}
	mass := make([]float64, g.size())
	rateAt := func(shift float64) float64 {
		d := drive{(t.fixed.Mu + shift) / t.haste, max(t.fixedDrive().diffusion, g.minDiffusion) / t.haste}
		return t.haste * g.stationary(d, t.haste*g.neuron.Refractory, mass)
	}
	var shift float64
	if t.fixed.Rate > silent {
		reach := (g.neuron.Threshold - g.neuron.Reset + t.fixed.Sigma) * (1 + math.Abs(t.fixed.Shunt-g.fixed.Shunt))
		for range halvings {
			reach /= 2
			shift += math.Copysign(reach, t.fixed.Rate-rateAt(shift))
		}
	}
	rateAt(shift)
	t.offset.mu, t.potentialError = t.offset.mu+shift, g.potentialErrorOf(mass, t.fixed)
}

// advance takes one step, given the departures of the inputs from the anchor.
func (c *correction) advance(s *correctionState, departures []float64) {
	bounded := func(x float64) float64 { return x * c.bound / math.Sqrt(c.bound*c.bound+x*x) }
	before := bounded(s.smoothed)
	s.smoothed += c.boundPace*(c.mu.advance(s.modes, departures[:len(c.mu.direct)])-s.smoothed) + denormalGuard
	// This undoes the averaging, so that a small output passes unchanged.
	s.added = drive{mu: before + (bounded(s.smoothed)-before)/c.boundPace}
	for i, l := range c.lags {
		ahead := departures[l.inlet] - s.lagged[i]
		s.added.diffusion -= l.diffusion * ahead
		s.lagged[i] += l.pace*ahead + denormalGuard
	}
}

// receiveCorrected sets the input of each of the population's densities. in is the external one.
func (s *populationState) receiveCorrected(in drive, weights []float64, channels []channelState) {
	for a := range s.corrections {
		c := &s.corrections[a]
		if c.waits && weights[a] == 0 {
			continue
		}
		inputs, last := s.groups[len(s.groups)/2].anchors[a].inputs, len(s.inlets)
		for i := range last {
			s.departures[i] = channels[inputs[i].channel].rate*c.perSent[i] - c.sourceRates[i]
		}
		s.departures[last] = in.mu - c.level
		if s.listed != nil {
			listed := &inputs[last]
			s.departures[last] += listed.perHertz.mu * (channels[listed.channel].rate - listed.sent)
		}
		c.advance(&s.corrected[a], s.departures)
	}
	for j := range s.densities {
		s.densities[j].receiveBlend(in, s.corrected, weights, channels)
	}
}

// receiveBlend is receive under the self-consistent closure.
func (d *density) receiveBlend(in drive, corrected []correctionState, weights []float64, channels []channelState) {
	var sum drive
	var haste float64
	onGrid := d.meanPotential()
	d.potential = 0
	for a, weight := range weights {
		if weight == 0 {
			continue
		}
		t := &d.anchors[a]
		own := t.addCouplings(in, channels)
		own.add(corrected[a].added, 1)
		if !d.plain {
			taken, potential := d.stateDependentInput(&t.intake, max(own.diffusion, d.minDiffusion), onGrid, channels)
			own.mu -= taken
			d.potential += weight * potential
		}
		sum.add(own, weight)
		haste += weight * t.haste
	}
	slowing := 1 / haste
	d.setInput(drive{sum.mu * slowing, sum.diffusion * slowing})
	d.block.stiffness[d.lane] = d.stiffness * slowing
}

// correctedNoise returns η for one sample of white noise of unit variance. The closure's filter acts
// before the noise is scaled by the rate, or it would ring on in the silence after a volley.
func (d *density) correctedNoise(white, strength, steadiness float64, weights []float64) (noise float64) {
	sample, seen := []float64{white}, d.smoothedInput
	for a, weight := range weights {
		if weight == 0 {
			continue // the filters wait, in a state that is as likely as any later one
		}
		haste := d.anchors[a].haste
		coloured := d.population.corrections[a].eta.advance(d.eta.modes[a], sample)
		coloured = white + steadiness*(coloured-white)
		noise += weight * d.eta.filters[a].Next(haste*seen.mu, math.Sqrt(2*haste*seen.diffusion), strength*coloured)
	}
	return noise
}

// checkCorrection refuses a correction whose modes do not fit together, or that is not stable.
func checkCorrection(r model.Resolved, links []link) error {
	c := r.Correction
	onto := make([][]model.Filter, len(r.Network.Populations))
	for i := range links {
		l := &links[i]
		onto[l.To] = append(onto[l.To], c.Projections[l.Projection])
	}
	for i, f := range c.Stimuli {
		onto[i] = append(onto[i], f)
	}
	samePole := func(a, b model.Mode) bool { return a.Decay == b.Decay && a.Angular == b.Angular }
	for i, filters := range onto {
		var shared []model.Mode
		for _, f := range filters {
			if len(shared) == 0 {
				shared = f.Modes
			} else if len(f.Modes) > 0 && !slices.EqualFunc(f.Modes, shared, samePole) {
				return param.Errorf("the closure's filters onto population %s do not share their poles", r.Network.Populations[i].Name)
			}
		}
	}
	for _, f := range slices.Concat(c.Eta, c.Projections, c.Stimuli) {
		gain := real(f.Transform(0))
		if math.IsNaN(gain) || math.IsInf(gain, 0) || slices.ContainsFunc(f.Modes, func(m model.Mode) bool { return m.Decay <= 0 }) {
			return param.Errorf("the closure's correction holds a filter that is not stable")
		}
	}
	return nil
}
