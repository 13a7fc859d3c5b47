package synapse

import (
	"math"

	"github.com/mesosweep/mesosweep/solver/model"
)

// Terminal is the state in a source neuron that scales the weight of each of its spikes by some amount: that of
// short-term plasticity, or a saturating gate. The zero value sends every spike in full.
//
// A gate s decays like any conductance, so its target needs only what flows into it. If it opened at once,
// a spike would add a fixed share of 1 − s, which is depression with x = 1 − s. Populations take it for that.
type Terminal struct {
	// As in model.Projection. A gate has those of that depression.
	Release, ReleaseRest, TauDepression, TauFacilitation float64
	Saturation, TauRise                                  float64 // of a gate alone
}

// TerminalOf returns the terminal of a projection.
func TerminalOf(p model.Projection) Terminal {
	if p.Saturation > 0 {
		return Terminal{Release: -math.Expm1(-p.Saturation * p.TauRise), TauDepression: p.TauSyn, Saturation: p.Saturation, TauRise: p.TauRise}
	}
	return Terminal{Release: p.Release, ReleaseRest: p.ReleaseRest, TauDepression: p.TauDepression, TauFacilitation: p.TauFacilitation}
}

// HasState reports whether the terminal changes anything.
func (t Terminal) HasState() bool { return t.Release > 0 }

// IsGate reports whether the terminal goes on sending for a while after each spike.
func (t Terminal) IsGate() bool { return t.Saturation > 0 }

// Memory returns the longest time constant, in ms.
func (t Terminal) Memory() float64 { return max(t.TauDepression, t.TauFacilitation) }

// opening returns the time constant with which a gate would take in a spike's amount, at its first pace.
func (t Terminal) opening() float64 {
	if !t.IsGate() {
		return 0
	}
	return t.Release / t.Saturation
}

// Resources are the means of u, u², x and x² over a population's terminals. Their equations take the spikes
// for Poisson trains, and u and x for independent. They are exact where only one of the two varies.
type Resources struct{ U, USquared, X, XSquared float64 }

// raised returns the means of u and u² just after a spike.
func (t Terminal) raised(r Resources) (u, squared float64) {
	kept := 1 - t.Release
	return t.Release + kept*r.U, t.Release*t.Release + kept*(2*t.Release*r.U+kept*r.USquared)
}

func (t Terminal) amounts(r Resources) (mean, square float64) {
	u, squared := t.raised(r)
	return u * r.X, squared * r.XSquared
}

// Steady returns the resources under a constant rate, in Hz.
func (t Terminal) Steady(rate float64) (r Resources) {
	facilitating, depressing := rate*t.TauFacilitation/1000, rate*t.TauDepression/1000 // spikes in a time constant
	r.U = (t.ReleaseRest + facilitating*t.Release) / (1 + facilitating*t.Release)
	_, added := t.raised(r) // all of u² after a spike that does not come from u² before it
	r.USquared = (2*t.ReleaseRest*r.U + facilitating*added) / (2 + facilitating*t.Release*(2-t.Release))
	u, squared := t.raised(r)
	r.X = 1 / (1 + depressing*u)
	r.XSquared = 2 * r.X / (2 + depressing*(2*u-squared))
	return r
}

// Amounts returns the mean and the mean square of what a spike sends under a constant rate.
func (t Terminal) Amounts(rate float64) (mean, square float64) {
	if !t.HasState() {
		return 1, 1
	}
	return t.amounts(t.Steady(rate))
}

// Sent returns the Amounts times the rate.
func (t Terminal) Sent(rate float64) (mean, square float64) {
	mean, square = t.Amounts(rate)
	return rate * mean, rate * square
}

// Slopes returns the derivatives of Sent.
func (t Terminal) Slopes(rate float64) (mean, square float64) {
	ofMean, ofSquare := t.Transfer(rate, 0)
	return real(ofMean), real(ofSquare)
}

// relaxations returns the reciprocals of the four time constants under a constant rate, each times the
// time constant that it has in silence.
func (t Terminal) relaxations(rate float64) Resources {
	facilitating, depressing := rate*t.TauFacilitation/1000, rate*t.TauDepression/1000
	u, squared := t.raised(t.Steady(rate))
	return Resources{1 + facilitating*t.Release, 2 + facilitating*t.Release*(2-t.Release), 1 + depressing*u, 2 + depressing*(2*u-squared)}
}

// TimeConstants returns a time, in s, for each pole of Transfer.
func (t Terminal) TimeConstants(rate float64) (taus []float64) {
	pace := t.relaxations(rate)
	if tau := t.TauFacilitation / 1000; tau > 0 {
		taus = append(taus, tau/pace.U, tau/pace.USquared)
	}
	if tau := t.TauDepression / 1000; tau > 0 {
		taus = append(taus, tau/pace.X, tau/pace.XSquared)
	}
	return taus
}

// Transfer returns the response of Sent to a small change of the rate, at the complex frequency s in 1/s.
func (t Terminal) Transfer(rate float64, s complex128) (mean, square complex128) {
	if !t.HasState() {
		return 1, 1
	}
	re := func(x float64) complex128 { return complex(x, 0) }
	r, pace := t.Steady(rate), t.relaxations(rate)
	u, squared := t.raised(r)
	tauF, tauD, nu, kept := re(t.TauFacilitation/1000), re(t.TauDepression/1000), re(rate), re(1-t.Release)

	// These are the changes of the resources, and of u and u² after a spike, per Hz.
	du := tauF * re(u-r.U) / (s*tauF + re(pace.U))
	fromU := 2 * re(t.Release) * kept * du
	duSquared := (2*re(t.ReleaseRest)*du + tauF*(nu*fromU+re(squared-r.USquared))) / (s*tauF + re(pace.USquared))
	dRaised, dSquared := kept*du, fromU+kept*kept*duSquared
	dx := -tauD * re(r.X) * (re(u) + nu*dRaised) / (s*tauD + re(pace.X))
	dxSquared := (2*dx - tauD*re(r.XSquared)*(re(2*u-squared)+nu*(2*dRaised-dSquared))) / (s*tauD + re(pace.XSquared))
	return re(u*r.X) + nu*(dRaised*re(r.X)+re(u)*dx), re(squared*r.XSquared) + nu*(dSquared*re(r.XSquared)+re(squared)*dxSquared)
}
