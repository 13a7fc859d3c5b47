package theory

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"sync/atomic"

	"github.com/mesosweep/mesosweep/internal/param"
	"github.com/mesosweep/mesosweep/solver/model"
)

// listing is some fixed points of a network, by rising mean rate.
type listing []candidate

type candidate struct {
	model.Resolved
	held    bool // Total inputs hold the network here
	revised bool // the first release did not find it
	large   bool // as in meanField
}

func (c candidate) isRevised() bool { return c.revised }

func byMeanRate(a, b candidate) int {
	return cmp.Compare(a.MeanRate(), b.MeanRate())
}

var searches atomic.Int64

// Searches returns how often this process has searched for the rates of a fixed point.
func Searches() int64 { return searches.Load() }

// candidates returns the fixed points that respect the Total inputs: at least one, or an error. It takes
// the groups, which may be nil, as populationsOf does.
func candidates(ctx context.Context, net model.Network, groups [][]model.Group, from starts) (list listing, err error) {
	f, err := newMeanField(ctx, net, groups)
	if err != nil {
		return nil, err
	}
	if len(f.free) > 0 {
		searches.Add(1)
	}
	add := func(found [][]float64, revised bool) {
		for _, states := range f.statesAt(found) {
			r, fault := f.resolved(states)
			if err = cmp.Or(err, fault); fault == nil {
				list = append(list, candidate{Resolved: r, revised: revised, large: f.large})
			}
		}
	}
	// Each evaluation starts from the last one, which shows in the digits on which stored runs rest. So
	// these points are finished before anything else is tried.
	found := f.findRates(from)
	add(found, false)
	if (from.part == allParts || f.large && from.part != noPart) && f.recurrent() && !f.alike() {
		add(f.followDynamics(found, from.rates)[len(found):], true)
	}
	if len(list) > 0 {
		slices.SortStableFunc(list, byMeanRate)
		return list, ctx.Err()
	}
	return nil, cmp.Or(ctx.Err(), err, fmt.Errorf("%w below %d Hz: the rate runs away, or the input alone drives it higher; weaken the excitation or add a refractory period",
		model.ErrNoFixedPoint, param.MaxRateHz))
}

func (l listing) points() []model.Resolved {
	points := make([]model.Resolved, len(l))
	for i, c := range l {
		points[i] = c.Resolved
	}
	return points
}

// defaultIndex returns the lowest stable point, or else the lowest. It also tells whether the first release missed it.
//
// A large network takes the lowest that is no saddle. Among its many loops, one may ring at a frequency at which
// the white closure no longer holds, and that must not send it to a state of hundreds of Hz.
func (l listing) defaultIndex(ctx context.Context) (index int, revised bool) {
	if len(l) == 1 {
		return 0, l[0].revised
	}
	index = max(0, slices.IndexFunc(l, func(c candidate) bool {
		if c.large {
			return !linearise(c.Resolved).Saddle()
		}
		return linearise(c.Resolved).characteristic(ctx).stable()
	}))
	used := l[index]
	return index, used.revised || used.large && !linearise(used.Resolved).characteristic(ctx).stable()
}

// startRates holds the StartRate of each population, or nil.
type startRates []*float64

func startRatesOf(net model.Network) (rates startRates) {
	if net.HasStartRates() {
		for _, p := range net.Populations {
			rates = append(rates, p.StartRate)
		}
	}
	return rates
}

// distance is Euclidean, over the populations that have a start rate.
func (rates startRates) distance(c candidate) (distance float64) {
	for i, rate := range rates {
		if rate != nil {
			distance = math.Hypot(distance, *rate-c.FixedPoint[i].Rate)
		}
	}
	return distance
}

// nearest returns the state nearest to the rates. A saddle, from which the network drifts away without
// oscillating, is no state to start from unless there is no other.
func (l listing) nearest(ctx context.Context, rates startRates) int {
	order := make([]int, len(l))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(i, j int) int { return cmp.Compare(rates.distance(l[i]), rates.distance(l[j])) })
	return order[max(0, slices.IndexFunc(order, func(i int) bool {
		linear := linearise(l[i].Resolved)
		if saddle := linear.Saddle(); saddle || l[i].large {
			return !saddle
		}
		pole, stable := linear.characteristic(ctx).growingPole(nil)
		return stable || imag(pole) != 0
	}))]
}
