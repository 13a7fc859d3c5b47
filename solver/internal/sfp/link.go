package sfp

import (
	"slices"

	"github.com/mesosweep/mesosweep/solver/model"
	"github.com/mesosweep/mesosweep/solver/synapse"
)

// link is a projection as the engine steps it.
type link struct {
	synapse.Link
	channel int
}

func linksOf(r model.Resolved) []link {
	var links []link
	for _, described := range synapse.Links(r.Network) {
		links = append(links, link{Link: described})
	}
	return links
}

// channel is a population's rate seen through a kernel. Links with the same source and kernel share one.
type channel struct {
	synapse.Filter // with its Taps reversed, so that the oldest comes first as in a ring
	from           int
}

// channelState is the state of a channel's filter, and its mean output in the current step.
type channelState struct {
	filter synapse.FilterState
	rate   float64
}

// addChannels discretises the links' kernels for the layout's step.
func (l *layout) addChannels() {
	type key struct {
		from   int
		kernel synapse.Kernel
	}
	index := map[key]int{}
	for i := range l.links {
		link := &l.links[i]
		k := key{link.From, link.Kernel}
		if _, known := index[k]; !known {
			c := channel{link.Kernel.Filter(l.step), link.From}
			slices.Reverse(c.Taps)
			l.forecasts = l.forecasts || c.Lag == 0
			index[k], l.channels = len(l.channels), append(l.channels, c)
			source := &l.populations[link.From]
			source.maxLag = max(source.maxLag, c.Lag+len(c.Taps))
		}
		link.channel = index[k]
	}
}

// advance takes one step. history holds the source's rates, up to the forecast for this step.
func (c *channel) advance(s *channelState, history ring, now int) {
	newer, older := *history.at(now - c.Lag), *history.at(now - c.Lag - 1)
	if c.Taps != nil {
		newer = history.weightedSum(c.Taps, now-c.Lag-len(c.Taps)+1)
	}
	s.rate = c.Advance(&s.filter, newer, older)
}
