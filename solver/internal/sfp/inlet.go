package sfp

import (
	"math"
	"slices"

	"github.com/mesosweep/mesosweep/solver/model"
	"github.com/mesosweep/mesosweep/solver/synapse"
)

// This file joins the links of a large network. Those onto one population that differ only in their sources,
// strengths and delays become one inlet, for which the filters and the closure are stepped once.

// A network is large if it passes any of these. A smaller one gains nothing from bundles.
const (
	maxPlainPopulations = 128
	maxPlainLinks       = 16  // onto one population
	maxPlainTaps        = 256 // of one link
)

// isCrowded reports whether a network is large whatever its step.
func (l *layout) isCrowded() bool {
	return len(l.populations) > maxPlainPopulations || slices.ContainsFunc(l.populations, func(p population) bool { return len(p.incoming) > maxPlainLinks })
}

// isWide reports whether a link's delays are spread over too many steps to give each a tap.
func (l *layout) isWide(link link) bool {
	delay, _ := link.Kernel.Split(false)
	return delay.Max()-delay.Min() > maxPlainTaps*l.step
}

// inlet is the links onto a population that share their channels. It holds indices into population.incoming.
type inlet []int

// addInlets sorts a population's links into inlets, and gives each its channels.
func (l *layout) addInlets(target int) {
	p := &l.populations[target]
	// An exponential delay is a filter that an inlet shares, unless there are many different ones.
	const maxFilters = 3
	filters := map[synapse.Kernel]bool{}
	for _, link := range p.incoming {
		_, rest := link.Kernel.Delay().Split(false)
		filters[rest] = true
	}
	whole := len(filters) > maxFilters
	type kind struct {
		synapse  synapse.Synapse
		terminal synapse.Terminal
		rest     synapse.Kernel
		negative bool
	}
	byKind := map[kind][]int{} // indices into p.inlets
	for i, link := range p.incoming {
		_, rest := link.Kernel.Split(whole)
		k := kind{link.Kind(), link.Terminal, rest, link.Mu < 0}
		known := slices.IndexFunc(byKind[k], func(in int) bool { return l.correctedAlike(p.incoming[p.inlets[in][0]], link) })
		if known < 0 {
			known, byKind[k], p.inlets = len(byKind[k]), append(byKind[k], len(p.inlets)), append(p.inlets, nil)
		}
		in := &p.inlets[byKind[k][known]]
		*in = append(*in, i)
	}
	for _, in := range p.inlets {
		links := make([]*link, len(in))
		for i, member := range in {
			links[i] = p.incoming[member]
		}
		if delay, _ := links[0].Kernel.Split(false); len(links) > 1 || !delay.IsSharp() {
			l.addBundles(links, whole)
		}
	}
}

// correctedAlike reports whether the closure treats two links alike, in proportion to their strengths. The
// tolerance lies within the noise of the match.
func (l *layout) correctedAlike(a, b *link) bool {
	const tolerance = 0.02
	if a.efficacy.varies() || b.efficacy.varies() {
		return false
	}
	meanA, _ := a.WeightMoments()
	meanB, _ := b.WeightMoments()
	for i := range l.anchors {
		c := l.anchors[i].Correction
		first, second := c.Projections[a.Projection], c.Projections[b.Projection]
		if lag := c.Lag(a.Projection); len(first.Modes) != len(second.Modes) || math.Abs(lag-c.Lag(b.Projection)) > tolerance*lag {
			return false
		}
		gap := math.Abs(first.Direct/meanA - second.Direct/meanB)
		for k, x := range first.Modes {
			y := second.Modes[k]
			gap += (math.Abs(x.Cos/meanA-y.Cos/meanB) + math.Abs(x.Sin/meanA-y.Sin/meanB)) / x.Decay
		}
		if perWeight := a.Jump(l.anchors[i].GroupsOf(a.To)[0].Potential) / a.Weight(); gap > tolerance*math.Abs(perWeight) {
			return false
		}
	}
	return true
}

// addBundles gives an inlet a bundle for its mean, and another for its variance unless that would be the same.
func (l *layout) addBundles(links []*link, whole bool) {
	var means, variances float64
	for _, link := range links {
		mean, variance := link.WeightMoments()
		means, variances = means+mean, variances+variance
	}
	const rounding = 1e-9
	apart := links[0].Terminal.HasState()
	for _, link := range links {
		mean, variance := link.WeightMoments()
		link.share, link.varianceShare = mean/means, mean/means
		if variances > 0 {
			link.varianceShare = variance / variances
		}
		apart = apart || math.Abs(link.varianceShare-link.share) > rounding*link.share
	}
	_, rest := links[0].Kernel.Split(whole)
	ofMean := bundle{to: links[0].To, filter: rest.Filter(l.step)}
	ofVariance := ofMean
	for _, link := range links {
		delay, _ := link.Kernel.Split(whole)
		amounts, squares := l.historiesOf(link)
		ofMean.members = append(ofMean.members, member{source{amounts, delay}, link.share})
		link.bundle, link.varianceBundle = len(l.bundles), len(l.bundles)
		if apart {
			ofVariance.members = append(ofVariance.members, member{source{squares, delay}, link.varianceShare})
			link.varianceBundle++
		}
		from, longest := &l.populations[link.From], int(math.Ceil(delay.Max()/l.step))+2
		from.maxLag = max(from.maxLag, longest+longRun)
		l.forecasts = l.forecasts || synapse.LagOf(delay.Min(), l.step).Whole == 0
	}
	if l.bundles = append(l.bundles, ofMean); apart {
		l.bundles = append(l.bundles, ofVariance)
	}
}

// joinFilters returns the sum of filters that share their poles.
func joinFilters(sum, f model.Filter) model.Filter {
	if sum.Direct += f.Direct; len(sum.Modes) == 0 {
		sum.Modes = slices.Clone(f.Modes)
		return sum
	}
	for k, mode := range f.Modes {
		sum.Modes[k].Cos += mode.Cos
		sum.Modes[k].Sin += mode.Sin
	}
	return sum
}
