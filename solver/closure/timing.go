package closure

import (
	"slices"

	"gonum.org/v1/gonum/cmplxs"

	"github.com/mesosweep/mesosweep/solver/internal/kernel"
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
	return transfer(min(groups, len(inputs)), c, bands, func(first int, bins []kernel.Samples) {
		for lane := range kernel.Batch {
			for i := first + lane; i < len(inputs); i += groups {
				for _, step := range inputs[i] {
					bins[int(step)/c.stepsPerBin].Re[lane]++
				}
				for _, step := range outputs[i] {
					bins[int(step)/c.stepsPerBin].Im[lane]++
				}
			}
		}
	})
}

// applyTimings multiplies each of a class's measured gains by the timings of its channel's terminals, weighted by what they send.
// It keeps what the neurons themselves did as the BareGains.
func (s *simulating) applyTimings(c *class, m *measurement) {
	gains := m.Gains
	m.BareGains = make([][]complex128, len(gains))
	for k, ch := range c.Channels {
		if !ch.Terminal.HasState() {
			continue
		}
		measured, arriving := slices.Clone(gains[k]), ch.arrivalRate(s.rates)
		for _, in := range ch.Inputs {
			timing := s.sending.timings[s.sending.index[s.outletOf(ch.Port, in)]]
			if timing == nil {
				continue
			}
			sent, _ := ch.Terminal.Sent(s.rates[in.Population])
			for i := range measured {
				gains[k][i] += complex(in.perHertz()*sent/arriving, 0) * (timing[i] - 1) * measured[i]
			}
		}
		cmplxs.ScaleReal(1/m.Efficacies[k], measured)
		m.BareGains[k] = measured
	}
}
