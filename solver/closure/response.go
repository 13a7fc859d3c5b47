package closure

import (
	"errors"
	"math"
	"slices"

	"github.com/mesosweep/mesosweep/solver/model"
	"github.com/mesosweep/mesosweep/solver/synapse"
)

// This file finds what one synapse of each channel must add to mu, so that the white neuron's loop gain becomes the measured one.
//
// Adding to sigma² as well would fit as closely. But the variance that a volley brings is what keeps it
// from growing, and without it the SFP of Brunel's network bursts where the spiking one does not.

// classFit is what the filters of a class must do.
type classFit struct {
	class    int
	ports    []Port // those of its channels, and perhaps one more for the stimuli
	channels []channelFit
	stimulus int // the port whose filter the stimuli take, or −1
}

// channelFit is what the filter of one channel must do. A common channel has only its mu.
type channelFit struct {
	target
	mu     float64 // that the channel adds per Hz
	signal float64 // the measured gain's sum of squares, in units of its noise
}

func (f *fitting) classFit(class int, white whiteNeurons) classFit {
	fit := classFit{class: class, ports: f.Classes[class].ports()}
	for k := range fit.ports {
		fit.channels = append(fit.channels, f.channelFit(class, k, white, func(m measurement) []complex128 { return m.Gains[k] }))
	}
	fit.stimulus = f.mostLikeStimulus(fit)
	if k := fit.stimulus; k >= 0 && fit.ports[k].Terminal.HasState() { // its filter corrects the terminals too, which no stimulus passes
		fit.stimulus, fit.ports = len(fit.ports), append(fit.ports, Port{Synapse: fit.ports[k].Synapse, Probe: true})
		fit.channels = append(fit.channels, f.channelFit(class, k, white, func(m measurement) []complex128 { return m.BareGains[k] }))
	}
	return fit
}

// mostLikeStimulus returns the channel with the smallest synapses of those that were measured well, since a stimulus has no spikes.
// One without terminals is preferred. If all are common, it returns −1.
func (f *fitting) mostLikeStimulus(fit classFit) int {
	const lastResort = 1e3 // mV, beyond any jump
	var strongest float64
	for _, ch := range fit.channels {
		strongest = max(strongest, ch.signal)
	}
	best, smallest := -1, math.Inf(1)
	for k, port := range fit.ports {
		size := math.Abs(f.jump(fit.class, port))
		if port.Terminal.HasState() {
			size += lastResort
		}
		if !port.Common && fit.channels[k].signal >= strongest/30 && size < smallest {
			best, smallest = k, size
		}
	}
	return best
}

// jump returns what a spike at a port adds to a class's mean potential.
func (f *fitting) jump(class int, port Port) float64 {
	return port.Synapse.Jump(f.held.GroupsOf(f.firsts[class])[0].Potential)
}

func (f *fitting) channelFit(class, channel int, white whiteNeurons, gainOf func(measurement) []complex128) (fit channelFit) {
	ch := f.Classes[class].Channels[channel]
	var whiteGain []complex128
	if fit.mu, whiteGain = f.whiteGain(f.firsts[class], ch, white); ch.Common {
		return fit
	}
	fit.target = target{estimate: f.measured(class, gainOf), direct: true}
	for i, b := range f.bands {
		// The correction acts after the synaptic filter, which the measured gain includes.
		unfilter := ch.Synapse.Attenuation(b.s())
		gain := fit.mean[i] * unfilter
		fit.mean[i], fit.variance[i] = gain-whiteGain[i], fit.variance[i]*squaredAbs(unfilter)+fitTolerance*fitTolerance*squaredAbs(gain)
		if fit.variance[i] == 0 { // no spike has arrived
			fit.variance[i] = math.Inf(1)
		}
		fit.signal += squaredAbs(gain) / fit.variance[i]
		var toMu complex128
		for _, open := range white.responses[i] {
			toMu += open.ToMu
		}
		fit.scale = append(fit.scale, complex(math.Abs(fit.mu), 0)*toMu)
	}
	return fit
}

// whiteGain returns the mu that a channel adds per Hz of all its sources, and the white neurons' response to that.
func (f *fitting) whiteGain(population int, ch channel, white whiteNeurons) (mu float64, gain []complex128) {
	gain = make([]complex128, len(f.bands))
	if ch.Probe {
		probe := ch.Synapse.Link(1, f.held.Network.Populations[population].Neuron.Tau)
		probe.Projection = synapse.FirstPoisson
		white.addGain(gain, 1, probe, 1, 0, f.bands)
		return probe.Onto(white.groups[len(white.groups)/2]).Mu, gain
	}
	// A merged channel has its parts' variance only in the proportions of their rates.
	weight := func(source int) float64 {
		if ch.merged == nil {
			return 1
		}
		return weightOfRate(ch.Port, f.white.FixedPoint[source].Rate)
	}
	var meanWeight float64
	for _, in := range ch.Inputs {
		meanWeight += in.perHertz() * weight(in.Population)
	}
	meanWeight /= ch.count()
	for _, l := range f.incoming[population] {
		if port, _ := equalSynapses(l); port == ch.Port || ch.merged[port] {
			perHertz, _ := l.At(white.groups[0].Potential)
			mean, square := l.Terminal.Amounts(f.held.FixedPoint[l.From].Rate)
			mu += perHertz
			white.addGain(gain, weight(l.From)/meanWeight, l, square/mean, varianceLag(f.held, l), f.bands)
		}
	}
	return mu, gain
}

// fitTogether returns the filter of each channel of each class, relative to its mu. All take those of the first
// class's channels that are most like their own.
func fitTogether(classes []classFit, bands []band) [][]model.Filter {
	ports := slices.DeleteFunc(slices.Clone(classes[0].ports), func(p Port) bool { return p.Common })
	parts := make([][]target, len(ports))
	for _, c := range classes {
		for k, port := range c.ports {
			if at := port.nearestAmong(ports); at >= 0 {
				parts[at] = append(parts[at], c.channels[k].target)
			}
		}
	}
	var fitted []model.Filter
	if targets := make([]target, len(ports)); len(ports) > 0 {
		for i := range targets {
			targets[i] = pooled(parts[i])
		}
		fitted = fitModes(targets, bands)
	}
	filters := make([][]model.Filter, len(classes))
	for i, c := range classes {
		filters[i] = make([]model.Filter, len(c.ports))
		for k, port := range c.ports {
			if at := port.nearestAmong(ports); at >= 0 {
				filters[i][k] = fitted[at]
			}
		}
	}
	return filters
}

// pooled returns one target that has the same least squares as several that share a filter.
func pooled(parts []target) target {
	if len(parts) == 1 {
		return parts[0]
	}
	whole := target{direct: true}
	for i := range parts[0].mean {
		var sum complex128
		var weights float64
		for _, t := range parts {
			sum += t.mean[i] * complex(real(t.scale[i])/t.variance[i], -imag(t.scale[i])/t.variance[i])
			weights += squaredAbs(t.scale[i]) / t.variance[i]
		}
		if weights > 0 {
			sum /= complex(weights, 0)
		}
		whole.mean, whole.variance, whole.scale = append(whole.mean, sum), append(whole.variance, 1/weights), append(whole.scale, 1)
	}
	return whole
}

// channelCorrections turns a class's relative filters into those of single synapses. It also returns what 1 mV of a stimulus must add.
func (f *fitting) channelCorrections(fit classFit, relative []model.Filter) (filters []model.Filter, stimuli model.Filter, err error) {
	if k := fit.stimulus; k >= 0 {
		stimuli = times(math.Copysign(1, f.jump(fit.class, fit.ports[k])), relative[k])
	}
	channels := f.Classes[fit.class].Channels
	filters = make([]model.Filter, len(channels))
	for k, ch := range channels {
		switch own := fit.channels[k]; {
		case ch.Common: // it acts like a stimulus, of the size that its terminals really send
			efficacy := f.mean(func(r round) float64 { return r.Measurements[fit.class].Efficacies[k] })
			whole := times(efficacy, model.Filter{Direct: 1 + stimuli.Direct, Modes: stimuli.Modes})
			whole.Direct--
			filters[k] = times(own.mu/ch.count(), whole)
		case own.misfit(relative[k], f.bands) > maxMisfit*own.signal+chanceMisfit*float64(len(f.bands)):
			return nil, model.Filter{}, errNoFit
		default:
			filters[k] = times(math.Abs(own.mu)/ch.count(), relative[k])
		}
	}
	return filters, stimuli, nil
}

// A fit is refused if it leaves this share of a gain's power unexplained, beyond several times what
// noise leaves. That happens under conductances as strong as those of Vogels and Abbott's benchmark.
const maxMisfit, chanceMisfit = 0.25, 4

var errNoFit = errors.New("the neurons respond too differently from those of white-noise theory for filters to make up for it")

// times returns a filter whose output is multiplied by a factor. Adding 0 turns −0 into 0, as storing it in a piece would.
func times(factor float64, f model.Filter) model.Filter {
	product := model.Filter{Direct: factor*f.Direct + 0, Modes: slices.Clone(f.Modes)}
	for i, m := range f.Modes {
		product.Modes[i].Cos, product.Modes[i].Sin = factor*m.Cos+0, factor*m.Sin+0
	}
	return product
}
