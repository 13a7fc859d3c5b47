package sfp

import (
	"slices"

	"github.com/mesosweep/mesosweep/solver/model"
	"github.com/mesosweep/mesosweep/solver/synapse"
)

// link is a projection as the engine steps it.
type link struct {
	synapse.Link
	channel, varianceChannel int      // they differ only behind a terminal
	efficacy                 efficacy // a factor on what its channel carries

	bundle, varianceBundle int     // that are those channels, or −1
	share, varianceShare   float64 // of this link in them
}

func linksOf(r model.Resolved) []link {
	described, anchors := synapse.Links(r.Network), r.Anchors()
	links := make([]link, len(described))
	for i := range links {
		l := &links[i]
		*l = link{Link: described[i], bundle: -1, varianceBundle: -1, share: 1, varianceShare: 1}
		if l.Terminal.HasState() {
			l.efficacy = fitEfficacy(l, anchors)
		}
	}
	return links
}

// channel is a population's rate, or what its terminals send, seen through a kernel. Links with the same source and kernel share one.
type channel struct {
	synapse.Filter     // with its Taps reversed, so that the oldest comes first as in a ring
	from           int // an index into replica.histories
}

// channelState is the state of a channel's filter, and its mean output in the current step.
type channelState struct {
	filter synapse.FilterState
	rate   float64
}

// addChannels discretises for the layout's step the kernels of the links that are in no bundle, and numbers all channels.
func (l *layout) addChannels() {
	type key struct {
		from   int
		kernel synapse.Kernel
	}
	index := map[key]int{}
	channelOf := func(from int, kernel synapse.Kernel) int {
		k := key{from, kernel}
		if _, known := index[k]; !known {
			c := channel{kernel.Filter(l.step), from}
			slices.Reverse(c.Taps)
			l.forecasts = l.forecasts || c.Lag == 0
			index[k], l.channels = len(l.channels), append(l.channels, c)
			source := &l.populations[l.populationOf(from)]
			source.maxLag = max(source.maxLag, c.Lag+len(c.Taps))
		}
		return index[k]
	}
	for i := range l.links {
		if link := &l.links[i]; link.bundle < 0 {
			amounts, squares := l.historiesOf(link)
			link.channel, link.varianceChannel = channelOf(amounts, link.Kernel), channelOf(squares, link.Kernel)
		}
	}
	l.firstBundle = l.addStimulusChannels()
	for i := range l.links {
		if link := &l.links[i]; link.bundle >= 0 {
			link.channel, link.varianceChannel = l.firstBundle+link.bundle, l.firstBundle+link.varianceBundle
		}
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
