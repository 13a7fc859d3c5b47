package sfp

import (
	"math"
	"slices"

	"github.com/mesosweep/mesosweep/internal/param"
	"github.com/mesosweep/mesosweep/internal/portable"
	"github.com/mesosweep/mesosweep/solver/model"
)

// correction is one population's part of a model.Correction, for a given step.
type correction struct {
	eta modalFilter // has one input
	mu  modalFilter // has an input for each incoming link
}

func newCorrection(eta model.Filter, incoming []*link, step float64) *correction {
	var filters []model.Filter
	for _, l := range incoming {
		filters = append(filters, l.correction)
	}
	return &correction{newModalFilter([]model.Filter{eta}, step), newModalFilter(filters, step)}
}

// checkCorrection refuses a correction whose modes do not fit together, or that is not stable.
func checkCorrection(r model.Resolved) error {
	c := r.Correction
	if c == nil {
		return nil
	}
	filters := slices.Clone(c.Eta)
	shared := map[string][]model.Mode{}
	samePole := func(a, b model.Mode) bool { return a.Decay == b.Decay && a.Angular == b.Angular }
	for i, p := range r.Network.Projections {
		filters = append(filters, c.Projections[i])
		if modes := c.Projections[i].Modes; len(shared[p.To]) == 0 {
			shared[p.To] = modes
		} else if len(modes) > 0 && !slices.EqualFunc(modes, shared[p.To], samePole) {
			return param.Errorf("the closure's filters onto population %s do not share their poles", p.To)
		}
	}
	for _, f := range filters {
		gain := real(f.Transform(0))
		if math.IsNaN(gain) || math.IsInf(gain, 0) || slices.ContainsFunc(f.Modes, func(m model.Mode) bool { return m.Decay <= 0 }) {
			return param.Errorf("the closure's correction holds a filter that is not stable")
		}
	}
	return nil
}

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
