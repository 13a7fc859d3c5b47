package closure

import (
	"context"
	"math"

	"github.com/mesosweep/mesosweep/solver/model"
	"github.com/mesosweep/mesosweep/solver/synapse"
	"github.com/mesosweep/mesosweep/solver/theory"
)

const (
	// maxNetworkShare is the share of a neuron's input variance that the network's own spikes may supply
	// under the white closure. Regular trains lack nearly all of that share at low frequencies, and a
	// twentieth is 0.2 dB: about what a run of 400 s can resolve. The paper's networks stay below 2%.
	maxNetworkShare = 0.05
	// maxDrivenShare is the same for a state to which stimuli drive it. The paper's networks stay below that too.
	maxDrivenShare = 0.2
	// maxRateError is the share by which one neuron's rate may be estimated to be wrong. Feedback can
	// multiply it several times.
	maxRateError = 0.01
)

// Dynamics gives a fixed point's leading pole under the white closure, or 0 if it has none, and says whether it is the only one.
type Dynamics func() (pole complex128, only bool)

// Needed reports whether the white closure would be measurably wrong for a network at a fixed point,
// and the self-consistent one better. It calls dynamics only if it must, since that takes long.
func Needed(r model.Resolved, dynamics Dynamics) bool {
	var adapts, inexact bool
	for i, links := range synapse.SteadyIncoming(r) {
		p, groups := &r.Network.Populations[i], r.GroupsOf(i)
		g := groups[len(groups)/2]
		in := describeInput(r, p, g, links)
		// Adaptation that holds a neuron silent on average lets it fire in bursts.
		adapts = adapts || p.Neuron.Adapts() && max(r.FixedPoint[i].Rate, rateAt(p, g, max(g.Adaptation, 0))) >= silentRate
		if r.FixedPoint[i].Rate < silentRate {
			// Far below the threshold, a few large jumps in a row are much likelier than white noise says.
			inexact = inexact || in.jump > 0 && rateAt(p, g, 2*in.jump) >= silentRate
			continue
		}
		if in.fromNetwork > maxNetworkShare*g.Sigma*g.Sigma {
			return true
		}
		// Jumps act about like a shift of the threshold by half their size.
		inexact = inexact || in.filtered || in.jump != 0 && math.Abs(rateAt(p, g, in.jump/2)-g.Rate) > maxRateError*max(g.Rate, silentRate)
	}
	coloured := isColouredWhenDriven(r)
	if coloured || !adapts || len(synapse.Links(r.Network)) == 0 { // uncoupled neurons have no cycle in common
		return coloured || adapts || inexact || len(theory.Warnings(r, 0)) > 0
	}
	// On a slow cycle, and between Up and Down states, adaptation never comes near a stationary state,
	// where a match is made. It takes the reference network slow-oscillation from 3% too slow to 13% too fast.
	pole, only := dynamics()
	// But regions that are coupled beyond the critical value are on no such cycle. The error of white noise would decide
	// to which side they leave their saddle, and could set off a cortex that stays quiet.
	if roomFor(r) == 2 && isSaddle(pole) {
		return true
	}
	return (pole == 0 || real(pole) < 0) && only
}

// isColouredWhenDriven reports whether stimuli take a network to where its own spikes supply much of its noise.
func isColouredWhenDriven(r model.Resolved) bool {
	visits, _ := underStimuli(context.Background(), r, r.Network) // it fails only with its context
	for _, v := range visits {
		for i, links := range synapse.SteadyIncoming(v.white) {
			g := v.white.GroupsOf(i)[0]
			in := describeInput(v.white, &v.white.Network.Populations[i], g, links)
			if v.white.FixedPoint[i].Rate >= silentRate && in.fromNetwork > maxDrivenShare*g.Sigma*g.Sigma {
				return true
			}
		}
	}
	return false
}

// noise describes what white-noise theory leaves out of a group's input.
type noise struct {
	fromNetwork float64 // the part of sigma² that the network's spikes supply
	jump        float64 // the mean size of a spike, each source weighted by its share of sigma²
	filtered    bool    // by a conductance, a terminal or the synapse of the external input
}

func describeInput(r model.Resolved, p *model.Population, g model.Group, links []synapse.Link) noise {
	_, fromPoisson := p.Input.PoissonMoments(p.Input.PoissonRate, p.Neuron.Tau)
	in := noise{jump: fromPoisson * p.Input.PoissonWeight, filtered: !synapse.External(p.Input).IsPulse()}
	for _, l := range links {
		_, variance := l.At(g.Potential)
		variance *= r.FixedPoint[l.From].Rate
		in.fromNetwork, in.jump = in.fromNetwork+variance, in.jump+variance*l.Jump(g.Potential)
		in.filtered = in.filtered || l.IsConductance() || l.Terminal.HasState()
	}
	for _, l := range synapse.PoissonLinks(p) {
		_, variance := l.At(g.Potential)
		in.jump, in.filtered = in.jump+variance*l.Rate*l.Jump(g.Potential), in.filtered || !l.IsPulse()
	}
	if g.Sigma > 0 {
		in.jump /= g.Sigma * g.Sigma
	}
	return in
}

// rateAt returns a group's rate under white noise, with more mu.
func rateAt(p *model.Population, g model.Group, addedMu float64) float64 {
	cell, err := theory.NewCell(g.Neuron(p.Neuron), g.Mu+addedMu, g.Sigma)
	if err != nil {
		return g.Rate
	}
	return cell.Rate()
}

// DynamicsOf works the Dynamics out, for a caller that has no other use for poles and fixed points.
func DynamicsOf(ctx context.Context, r model.Resolved) Dynamics {
	return func() (pole complex128, only bool) {
		linear, err := theory.Linearise(r)
		if err != nil {
			return 0, false
		}
		pole, _ = linear.LeadingPole(ctx)
		all, _ := theory.Found{Points: []model.Resolved{r}, OnlyHeld: true}.Complete(ctx)
		return pole, IsAlone(r, all.Points)
	}
}
