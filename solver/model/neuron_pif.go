package model

// PIF is the perfect integrator: f(V) = 0. With mu ≤ 0 it has a fixed point only above a Floor.
const PIF Kind = "pif"

func init() {
	kinds[PIF] = dynamics{drift: func(Neuron, float64) float64 { return 0 }, linear: true, uses: []string{"floor"}}
}
