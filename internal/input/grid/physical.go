package grid

import (
	"math"
	"slices"

	"github.com/mesosweep/mesosweep/internal/param"
	"github.com/mesosweep/mesosweep/internal/portable"
	"github.com/mesosweep/mesosweep/solver/model"
)

// The physical units. The model has neither, since it divides both by the leak conductance.
const (
	picoampere  = "pA"
	nanosiemens = "nS"
)

func isPhysical(unit string) bool { return unit == picoampere || unit == nanosiemens }

// physicalUnitIn returns the parameter's physical unit if the text names one of its dimension.
func physicalUnitIn(spec param.Spec, text string) (unit string, found bool) {
	for _, word := range namePattern.FindAllString(text, -1) {
		for _, unit := range spec.Physical {
			if _, converts := param.Factor(word, unit); converts {
				return unit, true
			}
		}
	}
	return "", false
}

// specIn returns a parameter's spec for values in another unit. Those in a physical unit get a wide
// range, and are checked again once they are converted.
func specIn(spec param.Spec, unit string) param.Spec {
	if slices.Contains(spec.Physical, unit) {
		spec.Max, spec.Usual = 1e9, nil
		if spec.Min < 0 {
			spec.Min = -spec.Max
		}
	}
	spec.Unit = unit
	return spec
}

// valueIn returns a number with its unit. The text shows a physical one, which the column does not imply.
func valueIn(x float64, unit string) value {
	v := numberValue(x)
	v.unit = unit
	if isPhysical(unit) {
		v.text += unit
	}
	return v
}

// inModelUnits converts a current or a conductance that acts on a population for the given time, in
// ms: the membrane's time constant for a steady one, or the synapse's for the jump that a spike makes.
// pA · ms / pF is mV, and nS · ms / pF has no unit.
func (b *builder) inModelUnits(population *part, spec param.Spec, v value, time float64) float64 {
	if !slices.Contains(spec.Physical, v.unit) || v.number == 0 {
		return v.number
	}
	if time == 0 {
		b.failIn(population, param.Errorf("%s = %s needs a tau-syn above 0: the weight of a delta pulse is in mV", spec.Name, v.text))
	}
	return portable.Significant(v.number*time/b.capacitance(population, spec.Name+" = "+v.text), derivedDigits)
}

func (b *builder) capacitance(population *part, neededBy string) float64 {
	capacitance := b.number(population, param.Capacitance)
	if capacitance == 0 {
		b.failIn(population, param.Errorf("%s needs the capacitance of the neurons, in pF", neededBy))
		return 1
	}
	return capacitance
}

// peakOverArea returns the peak of the potential that an exponential current of area 1 mV causes at rest.
// That potential is τ/(τ − τs) · (exp(−t/τ) − exp(−t/τs)), whose peak is (τs/τ)^(τs/(τ − τs)).
func peakOverArea(n model.Neuron, tauSyn float64) float64 {
	ratio := tauSyn / n.Tau
	switch {
	case ratio == 0 || n.Kind == model.PIF || n.Kind == model.QIF: // these two have no leak at rest
		return 1
	case ratio == 1:
		return 1 / math.E
	}
	return portable.Exp(math.Log(ratio) * ratio / (1 - ratio))
}
