package closure

import (
	"reflect"
	"slices"

	"github.com/mesosweep/mesosweep/solver/model"
)

// level is a network with its stimuli frozen at some time.
type level struct {
	network model.Network
	lasting bool // the stimuli stay there for a while
}

const (
	// minLasting, in ms, is about how long a network takes to settle.
	minLasting = 50
	// samples is the number of times at which a sine's cycle or a table is looked at.
	samples = 16
	// maxLevels bounds the searches for a fixed point.
	maxLevels = 64
)

// levelsOf returns the distinct levels of a network's stimuli, in the order of time.
func levelsOf(net model.Network) (levels []level) {
	var times []float64
	for _, p := range net.Populations {
		for _, s := range p.Input.Stimuli {
			times = append(times, timesOf(s)...)
		}
	}
	slices.Sort(times)
	for _, t := range slices.Compact(times) {
		frozen := frozenAt(net, t)
		lasting := reflect.DeepEqual(frozen, frozenAt(net, t+minLasting/2)) && reflect.DeepEqual(frozen, frozenAt(net, t+0.999*minLasting))
		known := slices.IndexFunc(levels, func(l level) bool { return reflect.DeepEqual(l.network, frozen) })
		if known >= 0 {
			levels[known].lasting = levels[known].lasting || lasting
		} else if len(levels) < maxLevels {
			levels = append(levels, level{frozen, lasting})
		}
	}
	return levels
}

// timesOf returns times at which a stimulus takes its typical values and its extremes.
func timesOf(s model.Stimulus) (times []float64) {
	switch s.Shape {
	case model.Noise:
		return []float64{0}
	case model.Step:
		return []float64{s.Onset}
	case model.Pulse:
		return []float64{s.Onset, s.Onset + s.Width}
	case model.Sine:
		for i := range samples {
			times = append(times, 1000/s.Frequency*float64(i)/samples)
		}
		return times
	}
	first, last := s.Times[0], s.Times[len(s.Times)-1]
	for i := range samples {
		times = append(times, first+(last-first)*float64(i)/samples)
	}
	if len(s.Times) <= samples {
		return append(append(times, first-minLasting), s.Times...)
	}
	lowest, highest := slices.Index(s.Values, slices.Min(s.Values)), slices.Index(s.Values, slices.Max(s.Values))
	return append(times, first-minLasting, s.Times[lowest], s.Times[highest], last)
}

// frozenAt returns the network with the input that it has at a time, held for ever.
func frozenAt(net model.Network, t float64) model.Network {
	net.Populations = slices.Clone(net.Populations)
	for i := range net.Populations {
		net.Populations[i].Input = net.Populations[i].Input.FrozenAt(t)
	}
	return net
}
