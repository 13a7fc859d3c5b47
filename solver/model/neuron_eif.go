package model

import "github.com/mesosweep/mesosweep/internal/portable"

// EIF is the exponential neuron: f(V) = −V + Delta · exp((V − VT)/Delta), cut off at Threshold.
const EIF Kind = "eif"

func init() {
	// Beyond this exponent the rest of the upswing takes no time; the cap keeps the drift finite.
	const maxExponent = 60
	kinds[EIF] = dynamics{
		drift: func(n Neuron, v float64) float64 {
			return float64(n.Delta*portable.Exp(min((v-n.VT)/n.Delta, maxExponent))) - v
		},
		uses: []string{"vt", "delta"},
	}
}
