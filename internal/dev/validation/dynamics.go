package validation

import (
	"fmt"
	"math"
	"slices"

	"github.com/mesosweep/mesosweep/analysis"
	"github.com/mesosweep/mesosweep/internal/dev/reference"
	"github.com/mesosweep/mesosweep/solver"
	"github.com/mesosweep/mesosweep/solver/model"
)

func dynamicChecks() []check {
	return []check{
		{"fp/limit-cycle", limitCycle},
		{"fp/poles", transients},
		{"sfp/sine", func(v *validator) { sineResponse(v, solver.SFP, 1_000_000) }},
		{"snn/sine", func(v *validator) { sineResponse(v, solver.SNN, 10_000) }},
		{"both/step", largeStep},
	}
}

func limitCycle(v *validator) {
	r := newRecipe(model.Paper(12, 10_000), 5)
	r.Run.Warmup = 5
	trace := v.simulate(solver.FP, r)[0].Rates[0]
	low, high := float64(slices.Min(trace)), float64(slices.Max(trace))
	troughs, crests := analysis.DwellTimes(trace, bin, low+(high-low)/3, high-(high-low)/3)
	cycles := min(len(troughs), len(crests))
	span := 0.0
	for i := range cycles {
		span += troughs[i] + crests[i]
	}
	v.near("limit cycle at KJ = 12: frequency", 1000*float64(cycles)/span, 12.29, 0.01, " Hz")
	v.near("its lowest rate", low, 7.83, 0.01, " Hz")
	v.near("its highest rate", high, 43.0, 0.01, " Hz")
}

// transients nudges the noise-free engine off its fixed point, and watches it return or leave.
func transients(v *validator) {
	for _, row := range reference.Table("poles.csv") {
		kj, want := row.Float("kj"), row.Float("re_per_s")
		nudge := model.Stimulus{Shape: model.Pulse, Amplitude: 0.05, Width: 4}
		if want > 0 {
			nudge.Amplitude /= 100
		}
		r := newRecipe(stimulated(model.Paper(kj, 10_000), nudge), 2)
		r.Run.Warmup, r.Run.Start = 0, model.Stationary
		got := growthRate(v.simulate(solver.FP, r)[0].Rates[0], row.Float("im_per_s"))
		tolerance := max(0.02*math.Abs(want), 0.05)
		v.add(fmt.Sprintf("KJ = %g: growth rate of a small oscillation", kj), fmt.Sprintf("%.3f/s", got),
			fmt.Sprintf("%.3f ± %.2f/s", want, tolerance), math.Abs(got-want) <= tolerance)
	}
}

// growthRate fits one damped oscillation by Prony's method, from when the faster modes have died
// until it is too large to be linear. Omega, in 1/s, only sets the lag to about a quarter period.
func growthRate(trace []float32, omega float64) float64 {
	const settled, linearRange = int(150 / bin), 0.2 // bins, Hz
	lag := int(math.Pi / 2 / omega * 1000 / bin)
	change := func(i int) float64 { return float64(trace[i+lag] - trace[i]) }
	var xx, xy, yy, xz, yz float64
	for i := settled; i+3*lag < len(trace) && math.Abs(change(i+2*lag)) < linearRange; i++ {
		x, y, z := change(i), change(i+lag), change(i+2*lag)
		xx, xy, yy, xz, yz = xx+x*x, xy+x*y, yy+y*y, xz+x*z, yz+y*z
	}
	// z = a·y − b·x, where b is the squared modulus of the growth over one lag.
	b := (yz*xy - xz*yy) / (xx*yy - xy*xy)
	return math.Log(b) / (2 * float64(lag) * bin / 1000)
}

// sineResponse modulates the rate by a tenth, which is still linear and stands well above the noise.
func sineResponse(v *validator, engine string, n int) {
	const depth = 0.1
	seconds := choose(v, 30.0, 2)
	var gainError, phaseError, noise float64
	for _, row := range reference.Table("response.csv") {
		freq, gain, rate := row.Float("freq_hz"), row.Float("gain_hz_per_mv"), cellOf(row).Rate()
		if freq*seconds < 1 {
			continue
		}
		sine := model.Stimulus{Shape: model.Sine, Frequency: freq, Amplitude: depth * rate / gain}
		r := newRecipe(stimulated(uncoupled(row, n), sine), seconds)
		r.Run.Warmup = 0.3
		amplitude, phase, err := analysis.FitSine(v.simulate(engine, r)[0].Rates[0], bin, freq)
		require(err)
		gainError = max(gainError, relative(amplitude/sine.Amplitude, gain))
		phaseError = max(phaseError, math.Abs(phase-row.Float("phase_deg")))
		noise = max(noise, math.Sqrt(2/(rate*float64(n)*seconds))/depth)
	}
	slack := choose(v, 0, 4*noise)
	v.atMost(upper(engine)+", a small sine in mu: largest error of the gain in `response.csv`", 100*gainError, 3+100*slack, "%")
	v.atMost(upper(engine)+", a small sine in mu: largest error of the phase", phaseError, 3+slack*180/math.Pi, "°")
}

func largeStep(v *validator) {
	step := model.Stimulus{Shape: model.Step, Amplitude: 6, Onset: 50}
	r := newRecipe(stimulated(model.Paper(5, choose(v, 2000, 500)), step), 0.4)
	r.Run.Warmup, r.Replicas = 0.2, choose(v, 200, 24)
	c := v.assess(r).Populations[0].Comparison
	name := fmt.Sprintf("a step of 6 mV at KJ = 5, N = %d, %d replicas", r.Network.Populations[0].N, r.Replicas)
	v.atMost(name+": SFP and SNN trial means apart", valueOf(c.TrialDistance), 1.5, " standard errors")
	v.add("their trial variances, SFP over SNN", quantity(valueOf(c.TrialVarianceRatio), ""), "", true)
	v.verdict("its verdict", c, analysis.Agree)
}
