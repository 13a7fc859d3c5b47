package closure

import (
	"math/cmplx"
	"slices"
)

// This file measures how a plastic terminal passes on a change of its source's rate. Theory and the SFP take the
// trains for Poisson ones. A regular train's terminal has recovered further when the next spike comes, and passes on
// up to a tenth more at a few Hz, which a loop near its limit multiplies.

// timing returns the factor by which theory must multiply the terminal's transfer in each band, beside its efficacy.
func (o outlet) timing(trains, quanta []train, efficacy float64, c clock, bands []band) []complex128 {
	rate, factors := meanRate(trains, c), passedOn(quanta, trains, c, bands)
	for i, b := range bands {
		forPoisson, _ := o.terminal.Transfer(rate, 1000*b.s())
		factors[i] = factors[i] * complex(o.quantum/efficacy, 0) / forPoisson
	}
	return factors
}

// removeStatic makes a timing 1 for slow changes. Between several anchors, the SFP has those from the efficacies.
func (o outlet) removeStatic(timing []complex128, rate float64, bands []band) {
	static := (real(timing[0])+real(timing[1]))/2 - 1
	slowest := 1000 * slices.Max(o.terminal.TimeConstants(rate)) // ms
	for i, b := range bands {
		timing[i] -= complex(static, 0) / (1 + complex(slowest, 0)*b.s())
	}
}

// isPlastic reports whether an outlet has a timing that matters. A gate's is hidden by its slow decay.
func (o outlet) isPlastic() bool { return !o.terminal.IsGate() && o.terminal.Memory() > 0 }

// passedOn returns the cross-spectrum of each output with its input, over the power of the inputs.
func passedOn(outputs, inputs []train, c clock, bands []band) []complex128 {
	const groups = 128 // the trains of each are summed, since a sum is as coherent with its output as one train is
	cross, power := make([]complex128, len(bands)), make([]float64, len(bands))
	packed := make([]complex128, c.bins) // inputs as the real part, and outputs as the imaginary
	for group := range min(groups, len(inputs)) {
		clear(packed)
		for i := group; i < len(inputs); i += groups {
			for _, step := range inputs[i] {
				packed[int(step)/c.stepsPerBin]++
			}
			for _, step := range outputs[i] {
				packed[int(step)/c.stepsPerBin] += 1i
			}
		}
		addCrossSpectrum(cross, power, packed, bands)
	}
	for i := range cross {
		cross[i] /= complex(power[i], 0)
	}
	return cross
}

// addCrossSpectrum transforms a period whose real part is an input, and whose imaginary part is an output. It adds
// their cross-spectrum and the input's power to the sums of each band.
func addCrossSpectrum(cross []complex128, power []float64, packed []complex128, bands []band) {
	transform(packed)
	for i, b := range bands {
		for k := b.first; k < b.end; k++ {
			mirrored := cmplx.Conj(packed[len(packed)-k])
			in, out := packed[k]+mirrored, (packed[k]-mirrored)*-1i
			cross[i] += out * cmplx.Conj(in)
			power[i] += squaredAbs(in)
		}
	}
}

// applyTimings multiplies each measured gain by the timings of its channel's terminals, weighted by what they send.
func (it *iteration) applyTimings(measurements []measurement, outlets []outlet, timings [][]complex128) {
	rates := it.byPopulation(it.Rates)
	for class, c := range it.Classes {
		for k, ch := range c.Channels {
			gains := measurements[class].Gains[k]
			measured := slices.Clone(gains)
			for _, in := range ch.Inputs {
				o := slices.Index(outlets, it.outletOf(in))
				if o < 0 || timings[o] == nil {
					continue
				}
				sent, _ := in.Terminal.Sent(rates[in.Population])
				share := complex(in.perHertz()*sent/ch.arrivalRate(rates), 0)
				for i := range gains {
					gains[i] += share * (timings[o][i] - 1) * measured[i]
				}
			}
		}
	}
}
