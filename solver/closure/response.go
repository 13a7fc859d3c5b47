package closure

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"github.com/mesosweep/mesosweep/internal/portable"
	"github.com/mesosweep/mesosweep/solver/model"
	"github.com/mesosweep/mesosweep/solver/synapse"
	"github.com/mesosweep/mesosweep/solver/theory"
)

// channelCorrections returns what one synapse of each channel must add to mu, so that the white
// neuron's loop gain becomes the measured one. It also returns what 1 mV of a stimulus must add.
//
// Adding to sigma² as well would fit as closely. But the variance that a volley brings is what keeps it
// from growing, and without it the SFP of Brunel's network bursts where the spiking one does not.
func (it *iteration) channelCorrections(class int, held model.Resolved, responses []theory.OpenLoop) (filters []model.Filter, stimuli model.Filter, err error) {
	const lastResort = 1e3 // mV, beyond any jump
	c := it.Classes[class]
	var fits []channelFit
	var targets []target
	for k := range c.Channels {
		fits = append(fits, it.channelFit(class, k, held, responses))
		if !c.Channels[k].Common {
			targets = append(targets, fits[k].target)
		}
	}
	if filters = make([]model.Filter, len(fits)); len(targets) > 0 {
		fitted := fitModes(targets, it.bands)
		// A stimulus has no spikes, so it is most like the smallest synapses of those that were measured well.
		smallest, wellMeasured := math.Inf(1), slices.MaxFunc(fits, func(a, b channelFit) int { return cmp.Compare(a.signal, b.signal) }).signal/30
		for k, f := range fits {
			if c.Channels[k].Common {
				continue
			}
			filter := fitted[0]
			if fitted = fitted[1:]; f.misfit(filter, it.bands) > maxMisfit*f.signal+chanceMisfit*float64(len(it.bands)) {
				return nil, stimuli, errNoFit
			}
			jump := c.Channels[k].Synapse.Jump(held.GroupsOf(it.first(class))[0].Potential)
			size := math.Abs(jump)
			if slices.ContainsFunc(c.Channels[k].Inputs, func(in input) bool { return in.Terminal.HasState() }) {
				size += lastResort // its filter corrects the terminals too
			}
			if f.signal >= wellMeasured && size < smallest {
				smallest, stimuli = size, times(math.Copysign(1, jump), filter)
			}
			filters[k] = times(math.Abs(f.mu)/c.Channels[k].count(), filter)
		}
	}
	for k, f := range fits {
		if c.Channels[k].Common { // it acts like a stimulus, of the size that its terminals really send
			efficacy, _ := portable.MeanVariance(it.series(func(r round) float64 { return r.Measurements[class].Efficacies[k] }))
			whole := times(efficacy, model.Filter{Direct: 1 + stimuli.Direct, Modes: stimuli.Modes})
			whole.Direct--
			filters[k] = times(f.mu/c.Channels[k].count(), whole)
		}
	}
	return filters, stimuli, nil
}

// channelFit is what the filter of one channel must do. A common channel has only its mu.
type channelFit struct {
	target
	mu     float64 // that the channel adds per Hz
	signal float64 // the measured gain's sum of squares, in units of its noise
}

func (it *iteration) channelFit(class, channel int, held model.Resolved, responses []theory.OpenLoop) (f channelFit) {
	c, population := it.Classes[class], it.first(class)
	ch, groups := c.Channels[channel], held.GroupsOf(population)
	own := slices.DeleteFunc(synapse.Incoming(held.Network)[population], func(l synapse.Link) bool { return c.channelOf(l) != channel })
	for _, l := range own {
		mu, _ := l.At(groups[0].Potential)
		f.mu += mu
	}
	var probe synapse.Link
	if ch.External > 0 {
		probe = ch.Synapse.Link(1, c.Population.Neuron.Tau)
		probe.Projection = synapse.FirstPoisson
		probe = probe.Onto(groups[len(groups)/2])
		f.mu = probe.Mu
	}
	if ch.Common {
		return f
	}
	f.target = target{estimate: it.measured(class, func(m measurement) []complex128 { return m.Gains[channel] }), direct: true}
	for i, b := range it.bands {
		// The correction acts after the synaptic filter, which the measured gain includes.
		unfilter := ch.Synapse.Attenuation(b.s())
		gain := f.mean[i] * unfilter
		f.mean[i], f.variance[i] = gain, f.variance[i]*squaredAbs(unfilter)+fitTolerance*fitTolerance*squaredAbs(gain)
		if f.variance[i] == 0 { // no spike has arrived
			f.variance[i] = math.Inf(1)
		}
		f.signal += squaredAbs(gain) / f.variance[i]
		for _, l := range own {
			f.mean[i] -= responses[i].Gains[l.Projection]
		}
		f.mean[i] -= complex(probe.Mu, 0)*responses[i].ToMu + complex(probe.Variance, 0)*responses[i].ToVariance
		f.scale = append(f.scale, complex(math.Abs(f.mu), 0)*responses[i].ToMu)
	}
	return f
}

// A fit is refused if it leaves this share of a gain's power unexplained, beyond several times what
// noise leaves. That happens under conductances as strong as those of Vogels and Abbott's benchmark.
const maxMisfit, chanceMisfit = 0.25, 4

var errNoFit = errors.New("the neurons respond too differently from those of white-noise theory for filters to make up for it")

// times returns a filter whose output is multiplied by a factor.
func times(factor float64, f model.Filter) model.Filter {
	product := model.Filter{Direct: factor * f.Direct, Modes: slices.Clone(f.Modes)}
	for i := range product.Modes {
		product.Modes[i].Cos *= factor
		product.Modes[i].Sin *= factor
	}
	return product
}
