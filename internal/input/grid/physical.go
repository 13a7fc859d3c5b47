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

// areaOverPeak returns the area, in ms, of a current or a conductance whose peak is 1.
func areaOverPeak(tauSyn, tauRise float64) float64 {
	if tauSyn == 0 {
		return 0
	}
	return tauSyn / peakOfTwoFilters(tauRise/tauSyn)
}

// peakOfTwoFilters returns the peak of (exp(−t) − exp(−t/ratio))/(1 − ratio).
func peakOfTwoFilters(ratio float64) float64 {
	switch ratio {
	case 0:
		return 1
	case 1:
		return 1 / math.E
	}
	return portable.Exp(math.Log(ratio) * ratio / (1 - ratio))
}

// jumpOfPSP returns the area of the current that moves the potential by psp at its peak, from rest.
func jumpOfPSP(psp float64, n model.Neuron, tauSyn, tauRise float64) float64 {
	peak := peakOfTwoFilters(tauSyn / n.Tau)
	switch {
	case n.Kind == model.PIF || n.Kind == model.QIF: // these two have no leak at rest
		peak = 1
	case tauRise > 0 && tauSyn > 0:
		peak = peakOfThreeFilters(tauSyn/n.Tau, tauRise/n.Tau)
	}
	return portable.Significant(psp/peak, derivedDigits)
}

// peakOfThreeFilters returns the peak of exp(−t) after two low-pass filters with the time constants a and b.
func peakOfThreeFilters(a, b float64) float64 {
	const apart = 1e-5 // the sum below has no value for equal times, and this changes the peak by as little
	taus := []float64{1, a, b}
	slices.Sort(taus)
	taus[0], taus[2] = min(taus[0], taus[1]*(1-apart)), max(taus[2], taus[1]*(1+apart))
	at := func(t float64) (sum float64) {
		for i, tau := range taus {
			sum += tau * portable.Exp(-t/tau) / ((tau - taus[(i+1)%3]) * (tau - taus[(i+2)%3]))
		}
		return sum
	}
	early, late := 0.0, 1+a+b // the peak comes before the mean
	for range 60 {
		if third := (late - early) / 3; at(early+third) < at(late-third) {
			early += third
		} else {
			late -= third
		}
	}
	return at(early)
}
