package synapse

import "github.com/mesosweep/mesosweep/internal/portable"

// ResourceStepper takes a population's Resources through steps of one length.
type ResourceStepper struct {
	terminal     Terminal
	seconds      float64 // in a step
	keepU, keepX float64 // the shares of their distances from rest that outlast half a step
}

// Stepper prepares steps of the given ms.
func (t Terminal) Stepper(step float64) ResourceStepper {
	return ResourceStepper{t, step / 1000, remaining(step/2, t.TauFacilitation), remaining(step/2, t.TauDepression)}
}

// remaining returns the share of a distance that is left after relaxing for some time. A tau of 0 leaves none.
func remaining(time, tau float64) float64 {
	if tau == 0 {
		return 0
	}
	return portable.Exp(-time / tau)
}

// Amounts returns the mean and the mean square of what a spike would send now.
func (s *ResourceStepper) Amounts(r Resources) (mean, square float64) {
	return s.terminal.amounts(s.relaxed(r))
}

// Advance takes one step at the given rate, and returns the Amounts in its middle.
// expected is the rate without its finite-size noise, which must not act back within its own step.
func (s *ResourceStepper) Advance(r *Resources, rate, expected float64) (mean, square float64) {
	before := s.relaxed(*r)
	midway := s.fired(before, before, expected*s.seconds/2)
	*r = s.relaxed(s.fired(before, midway, rate*s.seconds))
	return s.terminal.amounts(midway)
}

// relaxed returns the resources after half a step without spikes.
func (s *ResourceStepper) relaxed(r Resources) Resources {
	relax := func(mean, square, rest, keep float64) (float64, float64) {
		added := rest * (1 - keep)
		return added + keep*mean, added*added + keep*(2*added*mean+keep*square)
	}
	r.U, r.USquared = relax(r.U, r.USquared, s.terminal.ReleaseRest, s.keepU)
	r.X, r.XSquared = relax(r.X, r.XSquared, 1, s.keepX)
	return r
}

// fired returns the resources after so many spikes per neuron, each of which finds them as they are at.
func (s *ResourceStepper) fired(r, at Resources, spikes float64) Resources {
	u, squared := s.terminal.raised(at)
	if s.keepU > 0 {
		r.U, r.USquared = r.U+spikes*(u-at.U), r.USquared+spikes*(squared-at.USquared)
	}
	if s.keepX > 0 {
		r.X, r.XSquared = r.X-spikes*u*at.X, r.XSquared-spikes*(2*u-squared)*at.XSquared
	}
	return r
}
