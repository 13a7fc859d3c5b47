package synapse

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"

	"github.com/mesosweep/mesosweep/solver/internal/kernel"
	"github.com/mesosweep/mesosweep/solver/model"
)

var (
	depressing   = model.Projection{J: 1, TauSyn: 3, Release: 0.4, TauDepression: 150}
	facilitating = model.Projection{J: 1, TauSyn: 3, Release: 0.1, ReleaseRest: 0.05, TauFacilitation: 300}
	mixed        = model.Projection{J: 1, TauSyn: 3, Release: 0.19, ReleaseRest: 0.19, TauFacilitation: 1500, TauDepression: 200}
	nmda         = model.Projection{Conductance: 1, Reversal: 70, TauSyn: 100, TauRise: 2, Saturation: 0.5, Magnesium: 77}
)

// The spikes and the ends of the stretches lie on every grid below, half a step in for the spikes.
var train = []float64{4, 12, 14, 40, 42, 44}

const stretch, stretches, heldAt = 2.0, 40, 15.0 // ms; mV

// exactCharges integrates the equations of model.Projection by the midpoint rule, and returns what a neuron that
// is held at one potential receives in each stretch.
func exactCharges(p model.Projection, late float64) (charges [stretches]float64) {
	const step = 1.0 / 1024
	u, x, rising, s, next := p.ReleaseRest, 1.0, 0.0, 0.0, 0
	decay := func(tau float64) float64 { return math.Exp(-step / tau) }
	force := p.J + p.Conductance*(p.Reversal-heldAt)/(1+p.Magnesium*math.Exp(-0.062*heldAt)/3.57)
	for n := range int(stretch * stretches / step) {
		if next < len(train) && (float64(n)+0.5)*step > train[next]+late {
			amount := 1.0
			if next++; p.Release > 0 {
				u += p.Release * (1 - u)
				amount, x = u*x, x-u*x
			}
			if p.TauRise > 0 {
				rising += amount
			} else {
				s += amount
			}
		}
		slope := func(s, rising float64) float64 {
			switch {
			case p.Saturation > 0:
				return -s/p.TauSyn + p.Saturation*rising*(1-s)
			case p.TauRise > 0:
				return -s/p.TauSyn + rising/p.TauRise
			}
			return -s / p.TauSyn
		}
		midway := s + step/2*slope(s, rising)
		charges[int((float64(n)+0.5)*step/stretch)] += force * midway / p.TauSyn * step
		s += step * slope(midway, rising*decay(2*p.TauRise))
		rising, u, x = rising*decay(p.TauRise), p.ReleaseRest+(u-p.ReleaseRest)*decay(p.TauFacilitation), 1+(x-1)*decay(p.TauDepression)
	}
	return charges
}

// steppedCharges does the same as the spiking engine would.
func steppedCharges(p model.Projection, step float64) (charges [stretches]float64) {
	column := func() []float32 { return make([]float32, kernel.Lanes) }
	update, terminal := Of(p).Update(step, heldAt, 0), TerminalOf(p)
	terminals, rising, decaying, next := terminal.NewTerminals(1, step), column(), column(), 0
	for n := range int64(math.Round(stretch * stretches / step)) {
		var sent Sent
		if next < len(train) && (float64(n)+0.5)*step > train[next] {
			if next++; terminal.HasState() {
				terminals.Fire(0, n, 0.5, &sent)
			} else {
				sent.Add(0, 1)
			}
		}
		terminals.End(n, &sent)
		arrivals, acting := column(), column()
		for _, amount := range sent.Amounts {
			arrivals[0] += amount
		}
		if update.Rise != nil {
			risen := column()
			update.Rise.Step(rising, arrivals, risen, nil)
			arrivals = risen
		}
		update.Decay.Step(decaying, arrivals, acting, nil)
		if update.Block != nil {
			push := column()
			update.Block.Step(column(), acting, push, column())
			acting = push
		}
		charges[int((float64(n)+0.5)*step/stretch)] += float64(acting[0])
	}
	return charges
}

func TestOneSynapseFollowsItsEquationsToSecondOrder(t *testing.T) {
	for name, p := range map[string]model.Projection{
		"alpha": {J: 1, TauSyn: 2, TauRise: 2}, "double exponential": {Conductance: 1, Reversal: -10, TauSyn: 4, TauRise: 1},
		"depressing": depressing, "facilitating": facilitating, "both": mixed, "NMDA": nmda,
	} {
		errorAt := func(step float64) float64 {
			var worst, peak float64
			got := steppedCharges(p, step)
			for i, want := range exactCharges(p, step/2) {
				worst, peak = max(worst, math.Abs(got[i]-want)), max(peak, math.Abs(want))
			}
			return worst / peak
		}
		coarse, fine := errorAt(0.25), errorAt(0.125)
		t.Logf("%s: %.2g at 0.25 ms, and %.2g at half of that", name, coarse, fine)
		if !(coarse < 0.005 && fine < coarse/3) {
			t.Errorf("%s errs by %.2g of its peak, and by %.2g at half the step", name, coarse, fine)
		}
	}
}

// Where both u and x vary they are not independent, which leaves up to 5%, and twice that in the square.
func TestAPopulationsAmountsAreThoseOfPoissonTrains(t *testing.T) {
	const spikes, step = 100_000, 0.25 // their means are then good to 0.3%
	for _, c := range []struct {
		p      model.Projection
		within float64
	}{{depressing, 0.01}, {facilitating, 0.01}, {nmda, 0.015}, {mixed, 0.05}} {
		for _, rate := range []float64{3, 30} {
			terminal, random := TerminalOf(c.p), rand.New(rand.NewPCG(1, 1))
			terminals := terminal.NewTerminals(1, step)
			var sum, squares, at float64
			var sent Sent
			for now, fired := int64(0), 0; fired < spikes; now++ {
				if len(terminals.Opening) == 0 {
					now = int64(at)
				}
				for sent.Clear(); int64(at) == now; at += random.ExpFloat64() * 1000 / (rate * step) {
					terminals.Fire(0, now, at-float64(now), &sent)
					fired++
				}
				terminals.End(now, &sent)
				for _, amount := range sent.Amounts {
					sum, squares = sum+float64(amount), squares+float64(amount*amount)
				}
			}
			mean, square := terminal.Amounts(rate)
			if !(math.Abs(sum/spikes/mean-1) < c.within && (terminal.IsGate() || math.Abs(squares/spikes/square-1) < 2*c.within)) {
				t.Errorf("%+v at %g Hz sends %g and %g, want %g and %g", terminal, rate, sum/spikes, squares/spikes, mean, square)
			}
		}
	}
}

func TestTheSteppedResourcesHaveTheTransferOfTheory(t *testing.T) {
	const rate, depth, freq, step, seconds = 15.0, 0.01, 2.0, 0.25, 12
	for _, p := range []model.Projection{depressing, facilitating, mixed, nmda} {
		terminal := TerminalOf(p)
		stepper, resources := terminal.Stepper(step), terminal.Steady(rate)
		var means, responses [2]complex128
		const steps = int(seconds * 1000 / step)
		for n := range steps {
			phase := 2 * math.Pi * freq * (float64(n) + 0.5) * step / 1000
			now := rate + depth*math.Cos(phase)
			mean, square := stepper.Advance(&resources, now, now)
			for i, sent := range [2]float64{now * mean, now * square} {
				if n >= steps/2 {
					means[i] += complex(2*sent/float64(steps), 0)
					responses[i] += cmplx.Rect(4*sent/depth/float64(steps), -phase)
				}
			}
		}
		mean, square := terminal.Sent(rate)
		ofMean, ofSquare := terminal.Transfer(rate, complex(0, 2*math.Pi*freq))
		for i, pair := range [][2]complex128{{means[0], complex(mean, 0)}, {means[1], complex(square, 0)}, {responses[0], ofMean}, {responses[1], ofSquare}} {
			if !(cmplx.Abs(pair[0]/pair[1]-1) < 1e-3) {
				t.Errorf("%+v, figure %d: got %g, want %g", terminal, i, pair[0], pair[1])
			}
		}
	}
}

func TestABlockedConductanceIsLinearisedAboutAPotential(t *testing.T) {
	const v, small = 17, 1e-4
	l := Of(nmda).Link(40, 20)
	atRest, shunt := l.Linearised(v)
	at, _ := l.At(v)
	above, _ := l.At(v + small)
	if !(math.Abs(atRest-shunt*v-at) < 1e-12 && math.Abs((at-above)/small/shunt-1) < 1e-4 && shunt < 0) {
		t.Errorf("got %g − %g V, for a current of %g and then %g", atRest, shunt, at, above)
	}
}
