// Package synapse turns a network's projections into what theory, the engines and the assessment
// compute with: the input that each one adds, and how that input is spread over time.
package synapse

import "github.com/mesosweep/mesosweep/solver/model"

// Link is a projection with its ends looked up and its effect on the target worked out.
type Link struct {
	From, To int     // indices into Network.Populations
	K        int     // synapses per target neuron
	J        float64 // mV per spike
	// Mu and Variance are what the link adds to the target's mu and sigma², per Hz of its source.
	Mu, Variance float64
	Kernel       Kernel // in ms
}

// Links returns the projections of a valid network that have an effect, in their order.
func Links(net model.Network) []Link {
	index := make(map[string]int, len(net.Populations))
	for i, p := range net.Populations {
		index[p.Name] = i
	}
	links := make([]Link, 0, len(net.Projections))
	for _, p := range net.Projections {
		l := Link{From: index[p.From], To: index[p.To], K: p.K, J: p.J, Kernel: KernelOf(p)}
		l.Mu, l.Variance = p.Moments(net.Populations[l.To].Neuron.Tau)
		if l.Mu != 0 {
			links = append(links, l)
		}
	}
	return links
}

// Incoming returns the Links of a valid network grouped by the index of their target.
func Incoming(net model.Network) [][]Link {
	incoming := make([][]Link, len(net.Populations))
	for _, l := range Links(net) {
		incoming[l.To] = append(incoming[l.To], l)
	}
	return incoming
}

// WithK returns the part of the link that k of each target's synapses make up.
func (l Link) WithK(k int) Link {
	share := float64(k) / float64(l.K)
	l.K, l.Mu, l.Variance = k, share*l.Mu, share*l.Variance
	return l
}
