package theory

import (
	"math"
	"slices"

	"github.com/mesosweep/mesosweep/solver/synapse"
)

// followDynamics returns the known fixed points and, after them, those that it finds: the state that the
// network reaches from silence, a quieter one, those near the start rates, and saddles between all these. For a
// large network, which has had no other search, it adds the state to which it falls from high rates.
func (f *meanField) followDynamics(known [][]float64, wanted startRates) (all [][]float64) {
	all = slices.Clone(known)
	add := func(rates []float64, found bool) []float64 {
		if !found {
			return nil
		}
		for _, other := range all {
			if separation(rates, other) < samePoint || f.blendsInto(rates, [][]float64{other}) {
				return other
			}
		}
		all = append(all, rates)
		return rates
	}
	silence, natural := make([]float64, len(f.free)), f.newFlow(f.synapticLag())
	fromSilence := add(natural.settle(silence))
	// A first volley can carry the network past a quiet state. It does not if excitation is slow.
	const quiet = 20 // Hz
	if fromSilence == nil || slices.Max(fromSilence) > quiet {
		add(f.newFlow(f.slowExcitation).settle(silence))
	}
	neighbours := len(known)
	if f.large {
		const high, tolerance = 300, 0.06 // Hz; the way down need not be followed closely
		falling := *natural
		falling.tolerance, neighbours = tolerance, len(all)
		add(falling.settle(slices.Repeat([]float64{high}, len(f.free))))
	}
	if wanted != nil {
		start := f.steadyAround(wanted)
		add(natural.settle(start))
		add(f.converge(start, newton, nil))
	}
	// Synapses with a slow state can keep one population high, as a memory or a choice does.
	for _, i := range f.selfSustaining() {
		const high = 40 // Hz
		alone, count := make(startRates, len(f.populations)), len(all)
		alone[i] = new(float64(high))
		if state := add(natural.settle(f.steadyAround(alone))); len(all) > count && fromSilence != nil {
			for _, share := range []float64{1.0 / 4, 1.0 / 2, 3.0 / 4} {
				if len(all) == count+1 {
					add(f.converge(between(state, fromSilence, share), newton, all))
				}
			}
		}
	}
	// The number of fixed points is odd, so an even one means that a saddle is missing.
	const maxNeighbours = 4
	for _, added := range all[neighbours:] {
		for _, other := range all[:min(neighbours, maxNeighbours)] {
			for _, share := range []float64{1.0 / 32, 1.0 / 8, 1.0 / 2} {
				if len(all)%2 == 0 {
					add(f.converge(between(added, other, share), newton, all))
				}
			}
		}
	}
	return all
}

// selfSustaining returns the first few free populations that excite themselves through a terminal.
func (f *meanField) selfSustaining() (list []int) {
	const most = 8
	for _, i := range f.free {
		p := &f.populations[i]
		excites := func(l synapse.Link) bool { return l.From == i && l.Terminal.HasState() && l.Jump(p.Neuron.Reset) > 0 }
		if len(list) < most && slices.ContainsFunc(p.links, excites) {
			list = append(list, i)
		}
	}
	return list
}

// synapticLag holds back the synapses that are slower than a membrane, as those of NMDA receptors are.
// Taken as instant, they would outrun the inhibition that in fact checks them.
func (f *meanField) synapticLag() func(synapse.Link) float64 {
	tau := math.Inf(1)
	for _, i := range f.free {
		tau = min(tau, f.populations[i].Neuron.Tau)
	}
	return func(l synapse.Link) float64 {
		if l.Duration() <= tau {
			return 0
		}
		return l.Duration() / tau
	}
}

func (f *meanField) slowExcitation(l synapse.Link) float64 {
	if l.Jump(f.populations[l.To].Neuron.Threshold) > 0 {
		return 100
	}
	return 0
}

// between goes a share of the way from the quieter of two states to the other.
func between(a, b []float64, share float64) []float64 {
	if slices.Max(a) > slices.Max(b) {
		a, b = b, a
	}
	rates := make([]float64, len(a))
	for k := range rates {
		rates[k] = a[k] + share*(b[k]-a[k])
	}
	return rates
}

// steadyAround returns the start rates, and for the other free populations the rates that they reach from
// silence while the first are held there.
func (f *meanField) steadyAround(wanted startRates) []float64 {
	rest := *f
	rest.held, rest.free, rest.place = slices.Clone(f.held), nil, slices.Repeat([]int{-1}, len(f.place))
	for _, i := range f.free {
		if wanted[i] != nil {
			rest.held[i] = *wanted[i]
		} else {
			rest.place[i], rest.free = len(rest.free), append(rest.free, i)
		}
	}
	others, _ := rest.newFlow(f.synapticLag()).settle(make([]float64, len(rest.free))) // wherever they end is a start
	rates, start := rest.allRates(others), make([]float64, len(f.free))
	for k, i := range f.free {
		start[k] = rates[i]
	}
	return start
}
