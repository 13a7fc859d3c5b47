package sfp

import (
	"context"
	"fmt"
	"math"
	"math/cmplx"
	"slices"
	"testing"

	"github.com/mesosweep/mesosweep/internal/dev/reference"
	"github.com/mesosweep/mesosweep/solver/model"
	"github.com/mesosweep/mesosweep/solver/theory"
)

func TestStationaryRatesMatchTheTables(t *testing.T) {
	for _, row := range append(reference.Table("neuron.csv"), reference.Table("other_neurons.csv")...) {
		t.Run(fmt.Sprint(row.Neuron().Kind, " ", row["mu"], " ", row["sigma"]), func(t *testing.T) {
			e := noiseFree(networkOf(row), immediate)
			tolerance := 3e-4
			if row.Float("rate_hz") < slowRate {
				tolerance = 0.01
			}
			wantClose(t, "rate", mean(record(e, 0.05)[0]), row.Float("rate_hz"), tolerance)
			wantNoWarning(t, e)
		})
	}
}

func TestPerfectIntegratorAboveAFloor(t *testing.T) {
	const mu, sigma, tau, threshold = -1.0, 5.0, 20.0, 20.0
	for _, floor := range []float64{0, -0.01, -7} {
		k := 2 * mu / (sigma * sigma)
		passage := tau / mu * (threshold + (math.Exp(-k*(threshold-floor))-math.Exp(k*floor))/k)
		e := noiseFree(uncoupled(model.Neuron{Kind: model.PIF, Tau: tau, Threshold: threshold, Floor: &floor}, mu, sigma), fromReset)
		trace := record(e, 5)[0]
		wantClose(t, "rate", float64(trace[len(trace)-1]), 1000/passage, 3e-4)
		wantNoWarning(t, e)
	}
}

func TestStationaryStartStaysPut(t *testing.T) {
	unstable := model.Paper(12, 1000)
	unstable.Populations[0].Neuron.Refractory, unstable.Projections[0].DelayMin = 0.07, 0.03
	for _, net := range []model.Network{unstable, reference.Brunel(5, 20_000)} {
		for _, trace := range record(noiseFree(net, immediate), 0.2) {
			wantClose(t, "highest rate", float64(slices.Max(trace)), float64(slices.Min(trace)), 1e-6)
		}
	}
}

// Until the first spikes are put back, the rate is the density of the first-passage time, which
// for a perfect integrator is the inverse Gaussian.
func TestStartAtResetGivesTheFirstPassageDensity(t *testing.T) {
	const mu, sigma, tau, threshold = 8.0, 4.0, 20.0, 20.0
	neuron := model.Neuron{Kind: model.PIF, Tau: tau, Threshold: threshold, Refractory: 100}
	trace := record(noiseFree(uncoupled(neuron, mu, sigma), fromReset), 0.1)[0]
	peak := float64(slices.Max(trace))
	for bin, rate := range trace {
		s := (float64(bin) + 0.5) * 0.5 / tau
		gap := threshold - mu*s
		want := 1000 / tau * threshold / (sigma * math.Sqrt(2*math.Pi*s*s*s)) * math.Exp(-gap*gap/(2*sigma*sigma*s))
		if math.Abs(float64(rate)-want) > 0.005*peak {
			t.Fatalf("bin %d: %g Hz, want %g Hz", bin, rate, want)
		}
	}
}

func TestLimitCycle(t *testing.T) {
	e := noiseFree(model.Paper(12, 10_000), fromReset)
	trace := record(e, 15)[0][10_000:]
	var rises []int
	for i := 1; i < len(trace); i++ {
		if trace[i-1] < 20 && trace[i] >= 20 {
			rises = append(rises, i)
		}
	}
	wantClose(t, "frequency", 2000*float64(len(rises)-1)/float64(rises[len(rises)-1]-rises[0]), 12.29, 0.002)
	wantClose(t, "trough", float64(slices.Min(trace)), 7.83, 0.002)
	wantClose(t, "crest", float64(slices.Max(trace)), 43.0, 0.002)
	wantNoWarning(t, e)
}

// leadingPole nudges a network off its fixed point, waits for the faster modes to die, and fits a
// damped oscillation to the rate, which it reads before it is rounded to a float32.
func leadingPole(net model.Network) complex128 {
	const spacing, first, last = 20, 600, 1000 // bins
	e := noiseFree(net, immediate)
	d := &e.replicas[0].states[0].densities[0]
	rest := d.rate
	d.cells[d.reset].mass[0] += 1e-7
	d.cells[len(d.cells)*2/3].mass[0] -= 1e-7
	y := make([]float64, last)
	for i := range y {
		advance(e, 1)
		y[i] = d.rate - rest
	}
	var uu, uv, vv, uy, vy float64 // least squares for y = p u + q v
	for i := first; i < last; i++ {
		u, v := y[i-spacing], y[i-2*spacing]
		uu, uv, vv, uy, vy = uu+u*u, uv+u*v, vv+v*v, uy+u*y[i], vy+v*y[i]
	}
	p, q := (uy*vv-vy*uv)/(uu*vv-uv*uv), (uu*vy-uv*uy)/(uu*vv-uv*uv)
	return cmplx.Log((complex(p, 0)+cmplx.Sqrt(complex(p*p+4*q, 0)))/2) / (spacing * 0.5e-3)
}

func wantPole(t *testing.T, got, want complex128) {
	t.Helper()
	t.Logf("pole %.4f against %.4f", got, want)
	if !(math.Abs(real(got-want)) <= max(0.05, 0.02*math.Abs(real(want))) && math.Abs(imag(got-want)) <= 0.005*imag(want)) {
		t.Errorf("pole %.4f, want %.4f", got, want)
	}
}

func TestGrowthAndDecayMatchThePoles(t *testing.T) {
	for _, row := range reference.Table("poles.csv") {
		wantPole(t, leadingPole(model.Paper(row.Float("kj"), 10_000)), complex(row.Float("re_per_s"), row.Float("im_per_s")))
	}
}

// Near the Hopf point, 0.05/s is what an error of a few microseconds in a delay makes.
func TestAwkwardDelaysAndDeadTimesKeepThePoles(t *testing.T) {
	for _, c := range []struct{ kj, delayMin, delayTau, refractory float64 }{
		{10, 1.93, 0.77, 0}, {10, 2, 1, 0.3}, {10, 2, 1, 0.03}, {10, 2, 1, 2.11},
		{8, 0, 1, 0}, {8, 0.02, 0.01, 0}, {9, 2.31, 0, 0}, {7, 0, 0, 0},
	} {
		t.Run(fmt.Sprintf("%+v", c), func(t *testing.T) {
			net := model.Paper(c.kj, 10_000)
			net.Populations[0].Neuron.Refractory = c.refractory
			net.Projections[0].DelayMin, net.Projections[0].DelayTau = c.delayMin, c.delayTau
			want, _ := must(theory.Linearise(resolve(net))).LeadingPole(context.Background())
			wantPole(t, leadingPole(net), want)
		})
	}
}

// responseTo returns the rate's response per unit of a small sine, without the loss to binning.
func responseTo(row reference.Row, target model.Target, freq float64) complex128 {
	const amplitude = 0.01
	sine := model.Stimulus{Shape: model.Sine, Target: target, Amplitude: amplitude, Frequency: freq}
	trace := record(noiseFree(networkOf(row, sine), standard), max(1, 1/freq))[0]
	var sum complex128
	for bin, rate := range trace {
		sum += cmplx.Rect(float64(rate), math.Pi/2-2*math.Pi*freq*(float64(bin)+0.5)/2000)
	}
	half := math.Pi * freq / 2000
	return sum * complex(2/(amplitude*float64(len(trace)))*half/math.Sin(half), 0)
}

func wantResponse(t *testing.T, freq float64, got, want complex128, limit float64) {
	t.Helper()
	gain, phase := cmplx.Polar(got / want)
	t.Logf("%g Hz: gain off by %.3f%%, phase by %.3f°", freq, 100*(gain-1), phase*180/math.Pi)
	if !(math.Abs(gain-1) <= limit/100 && math.Abs(phase) <= limit*math.Pi/180) {
		t.Errorf("%g Hz: response %.5g, want %.5g within %g%% and %g°", freq, got, want, limit, limit)
	}
}

func TestResponseToASineInMu(t *testing.T) {
	for _, row := range reference.Table("response.csv") {
		freq := row.Float("freq_hz")
		wantResponse(t, freq, responseTo(row, model.TargetMu, freq), cmplx.Rect(row.Float("gain_hz_per_mv"), row.Float("phase_deg")*math.Pi/180), 1)
	}
}

func TestResponsesOfEveryNeuronMatchTheory(t *testing.T) {
	for _, row := range append(reference.Table("other_neurons.csv"), reference.Table("neuron.csv")[0]) {
		t.Run(fmt.Sprint(row.Neuron().Kind, " ", row["mu"]), func(t *testing.T) {
			sigma := row.Float("sigma")
			cell := must(theory.NewCell(row.Neuron(), row.Float("mu"), sigma))
			for _, freq := range []float64{5, 20, 100} {
				toMu, toVariance := cell.Response(complex(0, 2*math.Pi*freq))
				wantResponse(t, freq, responseTo(row, model.TargetMu, freq), toMu, 3)
				wantResponse(t, freq, responseTo(row, model.TargetSigma, freq), toVariance*complex(2*sigma, 0), 3)
			}
		})
	}
}

func TestLargeStepsEndAtTheRateOfTheory(t *testing.T) {
	for _, c := range []struct {
		target               model.Target
		amplitude, mu, sigma float64
	}{
		{model.TargetMu, 20, 36, 3}, {model.TargetMu, -4, 12, 3},
		{model.TargetSigma, 9, 16, math.Hypot(math.Sqrt(8)+9, 1)},
		{model.TargetPoissonRate, 5000, 26, math.Sqrt(10)},
	} {
		net := uncoupled(paperLIF, 6, math.Sqrt(8), model.Stimulus{Shape: model.Step, Target: c.target, Amplitude: c.amplitude, Onset: 10})
		net.Populations[0].Input.PoissonRate, net.Populations[0].Input.PoissonWeight = 5000, 0.1
		e := noiseFree(net, standard)
		trace := record(e, 1)[0]
		wantClose(t, "rate before", float64(trace[19]), must(theory.NewCell(paperLIF, 16, 3)).Rate(), 1e-3)
		wantClose(t, "rate after", float64(trace[len(trace)-1]), must(theory.NewCell(paperLIF, c.mu, c.sigma)).Rate(), 3e-3)
		wantNoWarning(t, e)
	}
}

// The chosen grid and step must give what much finer ones give, far from equilibrium too.
func TestTransientsHaveConverged(t *testing.T) {
	pulse := func(amplitude float64) model.Stimulus {
		return model.Stimulus{Shape: model.Pulse, Target: model.TargetMu, Amplitude: amplitude, Onset: 5.03, Width: 60}
	}
	coupled := model.Paper(5, 10_000)
	coupled.Populations[0].Input.Stimuli = []model.Stimulus{pulse(6)}
	for name, net := range map[string]model.Network{
		"up": uncoupled(paperLIF, 15, 2, pulse(15)), "down": uncoupled(paperLIF, 21, 2.665, pulse(-60)), "coupled": coupled,
		"eif": networkOf(reference.Table("other_neurons.csv")[0], pulse(10)), "qif": networkOf(reference.Table("other_neurons.csv")[3], pulse(30)),
	} {
		e, finer := noiseFree(net, immediate), immediate
		finer.Step = e.layout.step / 4
		got, want := record(e, 0.25)[0], record(noiseFree(net, finer), 0.25)[0]
		var worst float64
		for bin := range got {
			worst = max(worst, math.Abs(float64(got[bin]-want[bin]))/float64(slices.Max(want)))
		}
		if t.Logf("%s: off by %.2g of the peak", name, worst); worst > 0.01 {
			t.Errorf("%s: off by %.2g of the peak", name, worst)
		}
		wantNoWarning(t, e)
	}
}
