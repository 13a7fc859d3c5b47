package model

// LIF is the leaky neuron: f(V) = −V.
const LIF Kind = "lif"

func init() {
	kinds[LIF] = dynamics{drift: func(_ Neuron, v float64) float64 { return -v }, linear: true}
}
