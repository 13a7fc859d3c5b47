package theory_test

import (
	"context"
	"fmt"
	"math"
	"math/cmplx"
	"testing"

	"github.com/mesosweep/mesosweep/internal/dev/reference"
	"github.com/mesosweep/mesosweep/solver/model"
	"github.com/mesosweep/mesosweep/solver/theory"
)

func checkPoles(t *testing.T, got []complex128, want ...complex128) {
	t.Helper()
	if len(got) != len(want) {
		t.Fatalf("poles = %g, want %g", got, want)
	}
	for i := range want {
		nearComplex(t, fmt.Sprint("pole ", i), got[i], want[i], 1e-7)
	}
}

func loopGain(c *theory.Cell, n model.Neuron, p model.Projection, s complex128) complex128 {
	toMu, toVariance := c.Response(s)
	mu, variance := moments(p, n.Tau)
	kernel := cmplx.Exp(-s*complex(p.DelayMin/1000, 0)) / (1 + s*complex(p.DelayTau/1000, 0))
	return kernel * (complex(mu, 0)*toMu + complex(variance, 0)*toVariance)
}

func TestLeadingPoleMatchesTheReference(t *testing.T) {
	for _, row := range reference.Table("poles.csv") {
		pole, _ := linear(model.Paper(row.Float("kj"), 10000)).LeadingPole(context.Background())
		near(t, "real part at kj = "+row["kj"], real(pole), row.Float("re_per_s"), 1e-8)
		near(t, "imaginary part at kj = "+row["kj"], imag(pole), row.Float("im_per_s"), 1e-8)
	}
}

func TestUncoupledPolesAreTheEigenvalues(t *testing.T) {
	for _, sigma := range []float64{2, 0.1, 1e-3, 0} {
		net := single(pif, held(8, sigma), 5, 2, 1)
		net.Projections[0].K = 0
		var want []complex128
		for n := 1.0; n <= 3; n++ {
			want = append(want, complex(-2*math.Pi*math.Pi*n*n*sigma*sigma/400, 2*math.Pi*n*8/20)/0.02)
		}
		checkPoles(t, must(linear(net).Poles(context.Background(), 3)), want...)
	}
	// Far below threshold the potential is an Ornstein-Uhlenbeck process.
	checkPoles(t, must(linear(single(lif, held(0, 2), 0, 2, 1)).Poles(context.Background(), 3)), -50, -100, -150)
}

// checkLeading confirms that the leading pole of one population is a pole, and by Nyquist's
// criterion that none lies right of both it and the imaginary axis.
func checkLeading(t *testing.T, net model.Network) complex128 {
	t.Helper()
	r := must(theory.Resolve(context.Background(), net, 0))
	n, p, state := net.Populations[0].Neuron, net.Projections[0], r.FixedPoint[0]
	c := must(theory.NewCell(n, state.Mu, state.Sigma))
	pole, _ := must(theory.Linearise(r)).LeadingPole(context.Background())
	if pole == 0 {
		t.Fatalf("%+v has no pole", net)
	}
	nearComplex(t, fmt.Sprintf("loop gain at the pole %g of %+v", pole, net), loopGain(c, n, p, pole), 1, 1e-4)
	x := max(0, real(pole))*1.01 + 0.5
	turned, before := 0.0, 1-loopGain(c, n, p, complex(x, 0))
	for y, step := 0.0, 0.1; y < 2e4; {
		next := 1 - loopGain(c, n, p, complex(x, y+step))
		if change := cmplx.Phase(next / before); math.Abs(change) > 0.5 && step > 1e-4 {
			step /= 2
		} else {
			turned, before, y, step = turned+change, next, y+step, min(1.3*step, 1+y/100, 300/(p.DelayMin+1e-9))
		}
	}
	if math.Abs(turned) > math.Pi/2 {
		t.Errorf("%+v: 1 − L turns by %.1f right of %g", net, turned, pole)
	}
	return pole
}

func TestHardPoles(t *testing.T) {
	cases := []struct {
		name      string
		net       model.Network
		stable    bool
		low, high float64 // Hz
	}{
		{"fast inhibitory rhythm", single(lif, held(21, 5), -100, 1, 0), false, 300, 500},
		{"long delay", single(lif, held(21, 2.665), 9, 200, 0), false, 15, 25},
		{"no delay", single(lif, held(21, 2.665), -20, 0, 0), true, 0, 40},
		{"slow synapses", single(lif, held(21, 2.665), 5, 0, 500), true, 0, 0},
		{"regular firing", single(lif, held(30, 0.2), -2, 2, 1), false, 40, 400},
		{"very regular firing", single(lif, held(30, 1e-3), 0.01, 2, 1), false, 40, 4600},
		{"real and unstable", model.Paper(16, 100), false, 0, 0},
		{"all noise from the network", single(lif, external(25, 0), -30, 1.5, 0), false, 100, 4000},
	}
	for _, c := range cases {
		t.Run(c.name, func(t *testing.T) {
			pole := checkLeading(t, c.net)
			if freq := imag(pole) / (2 * math.Pi); (real(pole) < 0) != c.stable || freq < c.low || freq > c.high {
				t.Errorf("pole = %g, at %g Hz", pole, freq)
			}
		})
	}
}

func TestRandomLeadingPoles(t *testing.T) {
	for seed := range 40 {
		d := newDice(seed)
		kj := d.oneOf(1, -3) * d.logUniform(0.5, 12)
		checkLeading(t, single(d.neuron(), held(17+15*d.Float64(), d.logUniform(1.5, 8)), kj, d.oneOf(0, 0.5, 2, 20), d.oneOf(0, 1, 10)))
	}
}

func TestBrunelsRegimes(t *testing.T) {
	// Brunel's regimes: asynchronous at g = 5, a fast rhythm at g = 6 and a slow one at g = 4.5.
	for _, c := range []struct {
		g, input, low, high float64
		stable              bool
	}{{5, 20e3, 100, 150, true}, {6, 40e3, 170, 200, false}, {4.5, 9e3, 15, 35, false}} {
		pole, _ := linear(reference.Brunel(c.g, c.input)).LeadingPole(context.Background())
		if freq := imag(pole) / (2 * math.Pi); (real(pole) < 0) != c.stable || freq < c.low || freq > c.high {
			t.Errorf("g = %g: pole = %g, at %g Hz", c.g, pole, freq)
		}
	}
}

// Each Fourier mode of a ring is one population with the coupling scaled by a cosine, and all but
// two modes come in equal pairs.
func TestARingHasThePolesAndSpectrumOfItsModes(t *testing.T) {
	const count = 100
	l := linear(ring(count, held(21, 2.665), neighbours(5)))
	cell, both := must(theory.NewCell(lif, 21, 2.665)), model.Projection{K: 200, J: 0.05, DelayMin: 2, DelayTau: 1}
	share := func(mode int) complex128 { return complex(math.Cos(2*math.Pi*float64(mode)/count), 0) }
	poles := must(l.Poles(context.Background(), 4))
	if len(poles) != 4 {
		t.Fatalf("poles = %g", poles)
	}
	for mode, pole := range poles {
		nearComplex(t, fmt.Sprint("loop gain of mode ", mode), share(mode)*loopGain(cell, lif, both, pole), 1, 1e-7)
	}
	freqs := welchGrid()
	power, _, _ := l.Spectra(context.Background(), freqs, nil)
	for k := 0; k < len(freqs); k += 31 {
		var want float64
		for mode := range count {
			want += math.Pow(cmplx.Abs(1-share(mode)*loopGain(cell, lif, both, hertz(freqs[k]))), -2) / count
		}
		near(t, fmt.Sprint("power at ", freqs[k]), power[37][k], want*cell.Rate()*cell.Renewal(freqs[k])/1000, 1e-6)
	}
}

func TestAManyfoldPoleIsGivenOnce(t *testing.T) {
	net := ring(100, held(21, 2.665), neighbours(0))
	checkPoles(t, must(linear(net).Poles(context.Background(), 2)), must(linear(model.Paper(0, 100)).Poles(context.Background(), 2))...)
}
