package sfp

import (
	"github.com/mesosweep/mesosweep/internal/portable"
	"github.com/mesosweep/mesosweep/solver/model"
)

// modalFilter is the sum of several filters that share their poles, each with an input of its own. It
// is exact for inputs that are constant within each step, and gives its mean output during the step.
//
// A mode with the pole λ and the residue r = Cos − i Sin obeys dz/dt = λ z + r x, and puts out Re z. With
// m = (exp(λh) − 1)/(λh) for a step h, the mean of z over a step is m z + r x (m − 1)/λ. The state that is
// kept is m z, and the second term is counted with the direct one.
type modalFilter struct {
	direct []float64    // by input
	decays []complex128 // exp(λh), by mode
	gains  []complex128 // r m² h, by mode and then by input
}

func newModalFilter(filters []model.Filter, step float64) modalFilter {
	var f modalFilter
	for _, filter := range filters {
		if len(filter.Modes) > 0 {
			f.decays, f.gains = make([]complex128, len(filter.Modes)), make([]complex128, len(filter.Modes)*len(filters))
		}
	}
	h := complex(step, 0)
	for input, filter := range filters {
		direct := filter.Direct
		for k, mode := range filter.Modes {
			pole, residue := complex(-mode.Decay, mode.Angular), complex(mode.Cos, -mode.Sin)
			f.decays[k] = portable.CExp(pole * h)
			mean := (f.decays[k] - 1) / (pole * h)
			f.gains[k*len(filters)+input] = residue * mean * mean * h
			direct += real(residue * (mean - 1) / pole)
		}
		f.direct = append(f.direct, direct)
	}
	return f
}

// advance takes one step, and returns the mean output during it.
func (f *modalFilter) advance(state []complex128, inputs []float64) (output float64) {
	for i, x := range inputs {
		output += f.direct[i] * x
	}
	for k, z := range state {
		output += real(z)
		z *= f.decays[k]
		re, im := real(z)+denormalGuard, imag(z)
		for i, gain := range f.gains[k*len(inputs):][:len(inputs)] {
			re += real(gain) * inputs[i]
			im += imag(gain) * inputs[i]
		}
		state[k] = complex(re, im)
	}
	return output
}
