package theory

import (
	"context"
	"math"
	"reflect"
	"slices"

	"github.com/mesosweep/mesosweep/internal/param"
	"github.com/mesosweep/mesosweep/solver/model"
	"github.com/mesosweep/mesosweep/solver/synapse"
)

// meanField is the self-consistency problem rates = Φ(rates) for the free populations. The others are
// held by a Total input, at a rate that does not depend on the rest.
type meanField struct {
	ctx         context.Context // ends the searches early
	net         model.Network
	populations []population
	held        []float64 // the rate of each population; zero for a free one
	free        []int
	place       []int // of each population among the free ones, or −1
	large       bool  // it has more than maxSearched unknowns
}

// newMeanField takes the groups, which may be nil, as populationsOf does.
func newMeanField(ctx context.Context, net model.Network, groups [][]model.Group) (*meanField, error) {
	count := len(net.Populations)
	f := &meanField{ctx: ctx, net: net, populations: populationsOf(net, groups), held: make([]float64, count), place: make([]int, count)}
	cells := cellCache{}
	for i := range f.populations {
		p := &f.populations[i]
		f.place[i] = -1
		switch {
		case !p.Input.Total || p.mixesFilters() && p.Input.Rate == 0:
			f.place[i], f.free = len(f.free), append(f.free, i)
		case p.mixesFilters():
			f.held[i] = p.Input.Rate // its sigma waits for the other rates
		default:
			if p.Input.Rate > 0 {
				var err error
				if *p, err = p.withRate(f.held); err != nil {
					return nil, locate(net, i, err)
				}
			}
			f.held[i] = p.settle(f.held, cells).state().Rate
		}
	}
	f.large = len(f.free) > maxSearched && !f.alike()
	return f, nil
}

// newSystem returns one of the given size for the free rates, and for the filters that follow the given ones of them.
func (f *meanField) newSystem(size int, filtered []int) system {
	if !f.large {
		return newMatrix(size)
	}
	return newPattern(size, func(join func(i, j int)) {
		for to, i := range f.free {
			for k := range f.populations[i].links {
				if from := f.place[f.populations[i].links[k].From]; from >= 0 {
					join(to, from)
				}
			}
		}
		for k, source := range filtered {
			join(len(f.free)+k, source)
		}
	}).newSparse()
}

// allRates returns the rate of every population, given those of the free ones.
func (f *meanField) allRates(free []float64) []float64 {
	rates := slices.Clone(f.held)
	for k, i := range f.free {
		rates[i] = free[k]
	}
	return rates
}

// freeRates picks those of the free populations.
func (f *meanField) freeRates(states []model.State) []float64 {
	rates := make([]float64, len(f.free))
	for k, i := range f.free {
		rates[k] = states[i].Rate
	}
	return rates
}

// respond returns the free populations' states under the input that the given rates of theirs produce.
func (f *meanField) respond(free []float64) []stationary { return f.settleAt(f.allRates(free)) }

// settleAt is respond for the rates of all sources.
func (f *meanField) settleAt(rates []float64) []stationary {
	reportEvaluation(f.ctx)
	states, cells := make([]stationary, len(f.free)), cellCache{}
	for k, i := range f.free {
		states[k] = f.populations[i].settle(rates, cells)
	}
	return states
}

// gains calls add with each link's part of ∂Φ[to]/∂rates[from], both counted among the free populations.
func (f *meanField) gains(states []stationary, add func(to, from int, gain float64)) {
	for to, i := range f.free {
		links := f.populations[i].links
		for k := range links {
			if from := f.place[links[k].From]; from >= 0 {
				add(to, from, states[to].gain(&links[k]))
			}
		}
	}
}

// recurrent reports whether the free populations act on each other.
func (f *meanField) recurrent() bool {
	for _, i := range f.free {
		for _, l := range f.populations[i].links {
			if f.place[l.From] >= 0 {
				return true
			}
		}
	}
	return false
}

// alike reports whether the free populations are all alike.
func (f *meanField) alike() bool {
	var free []population
	for _, i := range f.free {
		free = append(free, f.populations[i])
	}
	return alike(free)
}

// alike reports whether populations have the same neuron and the same input. They then have the
// same rate at every fixed point, as in Brunel's network, which leaves one unknown.
func alike(populations []population) bool {
	first := &populations[0]
	sameEffect := func(a, b synapse.Link) bool {
		a.To, a.Projection = b.To, b.Projection
		return a == b
	}
	return !slices.ContainsFunc(populations[1:], func(p population) bool {
		return !reflect.DeepEqual(p.Neuron, first.Neuron) || !reflect.DeepEqual(p.Input, first.Input) || !slices.EqualFunc(p.links, first.links, sameEffect)
	})
}

// statesAt returns the free populations' states at those of the fixed points that lie below the ceiling.
func (f *meanField) statesAt(found [][]float64) (points [][]stationary) {
	tooFast := func(rate float64) bool { return rate > param.MaxRateHz }
	for _, rates := range found {
		if states := f.respond(rates); !slices.ContainsFunc(f.allRates(outputOf(states)), tooFast) {
			points = append(points, states)
		}
	}
	return points
}

func outputOf(states []stationary) []float64 {
	rates := make([]float64, len(states))
	for k, s := range states {
		rates[k] = s.state().Rate
	}
	return rates
}

func ratesOf(states []model.State) []float64 {
	rates := make([]float64, len(states))
	for i, s := range states {
		rates[i] = s.Rate
	}
	return rates
}

// separation is the largest relative difference of two lists of rates. Rates far below 1 mHz count as equal.
func separation(a, b []float64) (largest float64) {
	for i := range a {
		largest = max(largest, math.Abs(a[i]-b[i])/(max(a[i], b[i])+1e-3))
	}
	return largest
}

// samePoint is the separation below which two fixed points are one.
const samePoint = 1e-6
