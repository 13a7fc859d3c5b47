package closure

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/mesosweep/mesosweep/solver/model"
	"github.com/mesosweep/mesosweep/solver/synapse"
	"github.com/mesosweep/mesosweep/solver/theory"
)

const (
	// These bound the cost of the matches and of the SFP's step. The second counts each population at each
	// anchor, but leaves room for two anchors.
	maxAnchors, maxMatched = 12, 64
	// A state gets an anchor if its separation from all others exceeds one of these. The first is for
	// a state in which the network stays, and the second for one that it passes through.
	lastingSeparation, passingSeparation = 0.1, 0.3
)

// visit is a stationary state that a run may come to.
type visit struct {
	// white has the stimuli's level as a constant input. It is Held unless the stimuli take the network there
	// from its own fixed point: any other state may lie near a fold, or be no fixed point at all. So may any with terminals.
	white   model.Resolved
	lasting bool
}

// chooseVisits returns the states that need an anchor, other than white itself.
func chooseVisits(ctx context.Context, white model.Resolved, others []theory.FixedPoint) ([]visit, error) {
	all, err := underStimuli(ctx, white, white.Network)
	if err != nil {
		return nil, err
	}
	room, elsewhere := roomFor(white), statesElsewhere
	if room == 2 {
		elsewhere = statesToStayIn
	}
	beside, err := elsewhere(ctx, white, others)
	if err != nil {
		return nil, err
	}
	for i := range all { // the stimuli of a choice lead to a saddle
		all[i].white.Held = hasTerminals(white.Network)
	}
	all = append(all, beside...)
	leaders := leadersOf(white, all)
	for i, v := range all {
		// A large network has no one population that switches. Its fastest may hardly respond to mu, and holding that would
		// put the anchor far from where a run stays. Its damped rounds keep to their state without.
		if v.white.Held && (room > 2 || !v.lasting || !newProblem(v.white).isLarge()) {
			all[i].white.Leaders = leaders
		}
	}
	taken := []model.Resolved{white}
	var chosen []visit
	for _, kind := range []struct{ lasting, held bool }{{true, false}, {true, true}, {false, false}, {false, true}} {
		least := passingSeparation
		if kind.lasting && !kind.held {
			least = lastingSeparation
		}
		// Taking the farthest first spreads a limited number of anchors evenly.
		for len(taken) < room {
			best, farthest := -1, least
			for i, v := range all {
				if gap := leastSeparation(v.white, taken); v.lasting == kind.lasting && v.white.Held == kind.held && gap > farthest {
					best, farthest = i, gap
				}
			}
			if best < 0 {
				break
			}
			taken, chosen = append(taken, all[best].white), append(chosen, all[best])
		}
	}
	return chosen, nil
}

// roomFor returns how many anchors a network may have.
func roomFor(white model.Resolved) int {
	return min(maxAnchors, max(maxMatched/len(white.FixedPoint), 2))
}

// IsAlone reports whether a network has no other fixed point than white that a run may go to, given all of them.
func IsAlone(white model.Resolved, all []model.Resolved) bool {
	if roomFor(white) > 2 {
		return len(all) == 1
	}
	return !slices.ContainsFunc(all, func(other model.Resolved) bool { return mayStayIn(other, white) })
}

// statesElsewhere returns the states that only a hop or a choice leads to, and those on the way.
func statesElsewhere(ctx context.Context, white model.Resolved, others []theory.FixedPoint) (visits []visit, err error) {
	for _, other := range others {
		if separation(other.Resolved, white) <= lastingSeparation {
			continue
		}
		// A run passes a saddle whenever it hops, and how often it does depends on the input there.
		if isSaddle(other.Pole) {
			visits = append(visits, visit{white: other.Resolved})
			continue
		}
		driven, err := underStimuli(ctx, other.Resolved, white.Network)
		if err != nil {
			return nil, err
		}
		visits = append(append(visits, visit{other.Resolved, true}), driven...)
	}
	for _, l := range levelsOf(white.Network) {
		if l.lasting && hasTerminals(white.Network) { // a stimulus may make states that do not exist without it
			found, _ := theory.Search(ctx, l.network, 0) // without any, there is nothing to add
			for _, state := range found.Points {
				visits = append(visits, visit{white: state})
			}
		}
	}
	for _, v := range visits {
		visits = append(visits, onTheWay(white, v.white)...)
	}
	for i := range visits {
		visits[i].white.Held = true
	}
	return visits, ctx.Err()
}

// isSaddle reports whether a leading pole is that of a saddle, which a run leaves without oscillating.
func isSaddle(pole complex128) bool { return real(pole) > 0 && imag(pole) == 0 }

// statesToStayIn is statesElsewhere for a network that has room for only one.
func statesToStayIn(ctx context.Context, white model.Resolved, others []theory.FixedPoint) (visits []visit, err error) {
	for _, other := range others {
		if mayStayIn(other.Resolved, white) {
			other.Resolved.Held = true
			visits = append(visits, visit{other.Resolved, true})
		}
	}
	return visits, ctx.Err()
}

// mayStayIn reports whether another fixed point is neither a saddle, nor the state in which most neurons fire as fast as
// they can, which many networks have and few runs reach. It needs no poles, which are dear in a large network.
func mayStayIn(other, white model.Resolved) bool {
	const veryActive = 50 // Hz, over all neurons
	if separation(other, white) <= lastingSeparation || other.MeanRate() > max(veryActive, 2*white.MeanRate()) {
		return false
	}
	linear, err := theory.Linearise(other)
	return err == nil && !linear.Saddle()
}

func hasTerminals(net model.Network) bool {
	return slices.ContainsFunc(synapse.Links(net), func(l synapse.Link) bool { return l.Terminal.HasState() })
}

// onTheWay returns states between two others. The way to a very high rate is too quick to need any.
func onTheWay(from, to model.Resolved) (visits []visit) {
	const parts, veryHigh = 6, 100 // Hz
	if slices.ContainsFunc(slices.Concat(from.FixedPoint, to.FixedPoint), func(s model.State) bool { return s.Rate > veryHigh }) {
		return nil
	}
	for part := 1.0; part < parts; part++ {
		var rates []float64
		for i, start := range from.FixedPoint {
			root := math.Sqrt(start.Rate) + part/parts*(math.Sqrt(to.FixedPoint[i].Rate)-math.Sqrt(start.Rate))
			rates = append(rates, root*root)
		}
		if state, err := theory.Hold(to, rates); err == nil {
			state.Network = to.Network // the match finds its own changes of the inputs
			visits = append(visits, visit{white: state})
		}
	}
	return visits
}

// leadersOf returns the populations that set some held state apart from white. They compete or switch, and the
// others follow them.
func leadersOf(white model.Resolved, visits []visit) (leaders []int) {
	for _, v := range visits {
		gaps := make([]float64, len(white.FixedPoint))
		for i, state := range white.FixedPoint {
			gaps[i] = math.Abs(math.Sqrt(state.Rate) - math.Sqrt(v.white.FixedPoint[i].Rate))
		}
		if leader := slices.Index(gaps, slices.Max(gaps)); v.white.Held && !slices.Contains(leaders, leader) {
			leaders = append(leaders, leader)
		}
	}
	slices.Sort(leaders)
	return leaders
}

// underStimuli follows a fixed point through the levels of a network's stimuli.
func underStimuli(ctx context.Context, from model.Resolved, net model.Network) (visits []visit, err error) {
	at := theory.FixedPoint{Resolved: from}
	for _, l := range levelsOf(net) {
		next, err := at.Follow(ctx, l.network, nil)
		if errors.Is(err, model.ErrNoFixedPoint) { // the state has vanished, and the network jumps to another
			next.Resolved, err = theory.Resolve(ctx, l.network, 0)
		}
		if ctx.Err() != nil {
			return nil, ctx.Err()
		}
		if err == nil { // a brief stimulus may go where no stationary state is
			at = theory.FixedPoint{Resolved: next.Resolved}
			visits = append(visits, visit{at.Resolved, l.lasting})
		}
	}
	return visits, nil
}

// separation is about the largest relative difference between the rates of two states. Rates below 1 Hz
// count for less, since they hardly act on anything.
func separation(a, b model.Resolved) (largest float64) {
	for i, state := range a.FixedPoint {
		largest = max(largest, math.Abs(math.Log((state.Rate+1)/(b.FixedPoint[i].Rate+1))))
	}
	return largest
}

func leastSeparation(r model.Resolved, others []model.Resolved) float64 {
	least := math.Inf(1)
	for _, other := range others {
		least = min(least, separation(r, other))
	}
	return least
}
