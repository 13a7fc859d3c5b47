package theory_test

import (
	"fmt"
	"math"
	"math/cmplx"
	"testing"

	"github.com/mesosweep/mesosweep/internal/dev/reference"
	"github.com/mesosweep/mesosweep/solver/model"
	"github.com/mesosweep/mesosweep/solver/theory"
)

func TestResponseMatchesTheReference(t *testing.T) {
	for _, row := range reference.Table("response.csv") {
		got, _ := cellOf(row).Response(hertz(row.Float("freq_hz")))
		nearComplex(t, fmt.Sprint(row), got, cmplx.Rect(row.Float("gain_hz_per_mv"), row.Float("phase_deg")*math.Pi/180), 1e-8)
	}
}

func TestPerfectIntegratorInClosedForm(t *testing.T) {
	const mu = 8
	for _, sigma := range []float64{4, 0.3, 1e-4} {
		c := must(theory.NewCell(pif, mu, sigma))
		// At the last, with the least noise, the solution turns too often for panels.
		for _, s := range []complex128{3, hertz(1), hertz(33), -40 + 900i, hertz(5003), hertz(1e6 + 7)} {
			z := s * 0.02
			ratio := 2 / (mu + cmplx.Sqrt(mu*mu+complex(2*sigma*sigma, 0)*z))
			toMu, toVariance := c.Response(s)
			what := fmt.Sprintf(" at sigma %g, s = %g", sigma, s)
			nearComplex(t, "ISI transform"+what, c.ISITransform(s), cmplx.Exp(-20*z*ratio), 1e-8)
			nearComplex(t, "response to mu"+what, toMu, 20*ratio, 1e-8)
			nearComplex(t, "response to the variance"+what, toVariance, 10*z*ratio*ratio, 1e-6)
		}
	}
}

// thresholdIntegration is Richardson's method: it solves the forward equation downwards with small
// Runge-Kutta steps, and so shares nothing with the package's upward, backward one.
func thresholdIntegration(n model.Neuron, mu, sigma, low float64, s complex128) (rho, toMu, toVariance complex128) {
	// Pairs of density and flux: stationary, leaving at the threshold, entering at the reset, and
	// driven by mu and by the variance.
	type state [10]complex128
	drift, z, diffusion := n.Drift(), s*complex(n.Tau/1000, 0), complex(sigma*sigma/2, 0)
	slope := func(v float64, y, along state, by complex128) (d state) {
		for i := range y {
			y[i] += by * along[i]
		}
		for i := 0; i < len(y); i += 2 {
			d[i], d[i+1] = (complex(drift(v)+mu, 0)*y[i]-y[i+1])/diffusion, -z*y[i]
		}
		d[1] = 0
		d[6] += y[0] / diffusion
		d[8] -= d[0] / 2 / diffusion
		return d
	}
	const perMilliVolt, h = 1000, -1.0 / 1000
	y, mass := state{1: 1, 3: 1}, complex(n.Refractory/n.Tau, 0)
	for k := n.Threshold * perMilliVolt; k > low*perMilliVolt; k-- {
		if k == n.Reset*perMilliVolt {
			y[1], y[5] = 0, -1
		}
		v := k / perMilliVolt
		a := slope(v, y, y, 0)
		b := slope(v+h/2, y, a, h/2)
		c := slope(v+h/2, y, b, h/2)
		d := slope(v+h, y, c, h)
		mass -= h * (y[0] + h*(a[0]+b[0]+c[0])/6)
		for i := range y {
			y[i] += h * (a[i] + 2*b[i] + 2*c[i] + d[i]) / 6
		}
	}
	dead, rate := cmplx.Exp(-s*complex(n.Refractory/1000, 0)), complex(1000/n.Tau, 0)/mass
	leak := y[3] + dead*y[5]
	return -dead * y[5] / y[3], -rate * y[7] / leak, -rate * y[9] / leak
}

func TestResponsesAgreeWithThresholdIntegration(t *testing.T) {
	cases := []struct {
		neuron         model.Neuron
		mu, sigma, low float64
	}{{lif, 15, 4, -20}, {eif, 18, 3, -20}, {eif, 9, 6, -35}, {qif, -2, 8, -35}, {withFloor(pif, -3), -1, 5, -3}}
	for _, c := range cases {
		cell := must(theory.NewCell(c.neuron, c.mu, c.sigma))
		for _, s := range []complex128{hertz(2), -70 + 150i, -31, hertz(800)} {
			rho, wantMu, wantVariance := thresholdIntegration(c.neuron, c.mu, c.sigma, c.low, s)
			toMu, toVariance := cell.Response(s)
			what := fmt.Sprintf(" of %s at mu %g, s = %g", c.neuron.Kind, c.mu, s)
			nearComplex(t, "ISI transform"+what, cell.ISITransform(s), rho, 1e-6)
			nearComplex(t, "response to mu"+what, toMu, wantMu, 1e-6)
			nearComplex(t, "response to the variance"+what, toVariance, wantVariance, 1e-6)
		}
	}
}

func TestSpectraAreRightDownToZeroFrequency(t *testing.T) {
	for _, row := range append(reference.Table("neuron.csv"), reference.Table("other_neurons.csv")...) {
		c, cv := cellOf(row), row.Float("cv")
		for _, share := range []float64{0, 1e-300, 1e-9, 1e-6, 3e-6, 1e-4} {
			freq := share * c.Rate()
			near(t, fmt.Sprint("eta at ", freq, " Hz of ", row), c.Eta(freq), 4*cv*cv/(1+cv*cv)/(1+cv*cv), 1e-6)
			near(t, fmt.Sprint("renewal at ", freq, " Hz of ", row), c.Renewal(freq), cv*cv, 1e-6)
		}
	}
}
