package theory_test

import (
	"fmt"
	"math"
	"math/cmplx"
	"testing"

	"gonum.org/v1/gonum/integrate/quad"

	"github.com/mesosweep/mesosweep/internal/dev/reference"
	"github.com/mesosweep/mesosweep/solver/model"
	"github.com/mesosweep/mesosweep/solver/theory"
)

func cellOf(row reference.Row) *theory.Cell {
	return must(theory.NewCell(row.Neuron(), row.Float("mu"), row.Float("sigma")))
}

func TestRateAndCVMatchTheReference(t *testing.T) {
	// The tables have ten digits and seven.
	for table, tolerance := range map[string]float64{"neuron.csv": 1e-8, "other_neurons.csv": 1e-6} {
		for _, row := range reference.Table(table) {
			c := cellOf(row)
			near(t, fmt.Sprint("rate of ", row), c.Rate(), row.Float("rate_hz"), tolerance)
			near(t, fmt.Sprint("CV of ", row), c.CV(), row.Float("cv"), tolerance)
		}
	}
}

// scaledTail returns √π exp(x²) (1 + erf x), the integrand of Siegert's formula.
func scaledTail(x float64) float64 {
	if x > -10 {
		return math.SqrtPi * math.Exp(x*x) * math.Erfc(-x)
	}
	sum, term := 0.0, -1/x
	for k := 0.5; k < 15; k++ {
		sum, term = sum+term, -term*k/(x*x)
	}
	return sum
}

func TestSlopesAreThoseOfSiegertsFormula(t *testing.T) {
	for _, row := range reference.Table("neuron.csv") {
		n, mu, sigma, rate := row.Neuron(), row.Float("mu"), row.Float("sigma"), row.Float("rate_hz")
		top, bottom := (n.Threshold-mu)/sigma, (n.Reset-mu)/sigma
		factor := rate * rate * n.Tau / 1000 / sigma
		perMu, perVariance := slopes(cellOf(row))
		near(t, fmt.Sprint("slope by mu of ", row), perMu, factor*(scaledTail(top)-scaledTail(bottom)), 1e-8)
		near(t, fmt.Sprint("slope by variance of ", row), perVariance, factor*(top*scaledTail(top)-bottom*scaledTail(bottom))/(2*sigma), 1e-8)
	}
}

func TestFarBelowThresholdIsNoFalseZero(t *testing.T) {
	for _, y := range []float64{6, 15, 26} {
		c := must(theory.NewCell(lif, 20-y/2, 0.5))
		passage := quad.Fixed(scaledTail, y-25/y, y, 100, nil, 0)
		near(t, fmt.Sprint("rate ", y, " sigmas below"), c.Rate(), 50/passage, 1e-7)
		near(t, "CV", c.CV(), 1, 1e-7)
		near(t, "eta", c.Eta(10), 1, 1e-7)
	}
}

func TestLittleNoiseGivesTheNoiseFreeRate(t *testing.T) {
	cases := []struct {
		neuron     model.Neuron
		mu, period float64
	}{
		{lif, 21, 20 * math.Log(21)},
		{pif, 8, 50},
		{withFloor(pif, 0), 8, 50},
		{qif, 10, 1 + 10*(math.Atan(6)+math.Atan(2))},
	}
	for _, c := range cases {
		for _, sigma := range []float64{0, 1e-300, 1e-12, 1e-8, 1e-5} {
			cell := must(theory.NewCell(c.neuron, c.mu, sigma))
			near(t, fmt.Sprint(c.neuron.Kind, " rate at sigma ", sigma), cell.Rate(), 1000/c.period, 1e-9)
			nearComplex(t, "ISI transform", cell.ISITransform(-3+700i), cmplx.Exp((3-700i)*complex(c.period/1000, 0)), 1e-7)
			if small := cell.CV() <= sigma && cell.Eta(7) <= sigma && cell.Renewal(7) <= sigma; !small {
				t.Errorf("%s at sigma %g: CV %g, eta %g, renewal %g", c.neuron.Kind, sigma, cell.CV(), cell.Eta(7), cell.Renewal(7))
			}
		}
	}
	perMu, _ := slopes(must(theory.NewCell(lif, 21, 0)))
	near(t, "noise-free slope", perMu, 50/math.Pow(math.Log(21), 2)*20/21, 1e-9)
}

func TestASilentNeuron(t *testing.T) {
	cases := []struct {
		neuron          model.Neuron
		mu, sigma, rest float64
	}{{lif, 10, 0, 10}, {lif, 20, 0, 20}, {lif, -7, 0, -7}, {lif, 10, 0.01, 10}, {lif, -500, 2, -500}, {qif, -10, 0, -10}, {withFloor(pif, -4), -1, 0, -4}}
	for _, c := range cases {
		cell := must(theory.NewCell(c.neuron, c.mu, c.sigma))
		toMu, toVariance := cell.Response(100i)
		if cell.Rate() != 0 || toMu != 0 || toVariance != 0 || cell.CV() != 1 || cell.Eta(5) != 1 || cell.Renewal(0) != 1 {
			t.Errorf("%+v: rate %g, CV %g, response %g", c, cell.Rate(), cell.CV(), toMu)
		}
		near(t, "median potential", cell.Quantile(0.5), c.rest, 1e-5)
	}
	near(t, "one standard deviation", must(theory.NewCell(lif, 0, 0.1)).Quantile(0.841344746), 0.1/math.Sqrt2, 1e-4)
}

func TestPerfectIntegratorAboveAFloor(t *testing.T) {
	for _, mu := range []float64{-6, -0.5, 3} {
		const diffusion, floor = 8.0, -5.0
		decay := func(v float64) float64 { return math.Exp(-mu * (v - floor) / diffusion) }
		passage := 20/mu + diffusion/(mu*mu)*(decay(20)-decay(0))
		near(t, fmt.Sprint("rate at mu ", mu), must(theory.NewCell(withFloor(pif, floor), mu, 4)).Rate(), 50/passage, 1e-9)
	}
	near(t, "rate without drift", must(theory.NewCell(withFloor(pif, 0), 0, 4)).Rate(), 50*16.0/400, 1e-9)
}

func TestQuantilesOfThePerfectIntegrator(t *testing.T) {
	const length = 1.0 // sigma²/(2 mu)
	below := func(v float64) float64 {
		if v < 0 {
			return length * (math.Exp(v/length) - math.Exp((v-20)/length)) / 20
		}
		return (v + length*(1-math.Exp((v-20)/length))) / 20
	}
	c := must(theory.NewCell(pif, 8, 4))
	for _, p := range []float64{1e-9, 1e-3, 0.05, 0.5, 0.999, 1} {
		near(t, "share below the quantile", below(c.Quantile(p)), p, 1e-4)
	}
}

func TestSigmaForRate(t *testing.T) {
	near(t, "the paper's sigma", must(theory.SigmaForRate(lif, 21, 19.99957985)), 2.665, 1e-8)
	for _, n := range []model.Neuron{lif, eif, qif, withFloor(pif, 0)} {
		for _, rate := range []float64{1e-6, 1, 20, 200} {
			near(t, fmt.Sprint("rate of ", n.Kind), must(theory.NewCell(n, -3, must(theory.SigmaForRate(n, -3, rate)))).Rate(), rate, 1e-9)
		}
	}
	_, err := theory.SigmaForRate(lif, 30, 20)
	wantInputError(t, err, "rate = 20 Hz", "mu = 30 mV", "45.512")
}

func TestNewCellRefusesBadInput(t *testing.T) {
	_, err := theory.NewCell(lif, math.NaN(), 1)
	wantInputError(t, err, "mu = NaN mV")
	_, err = theory.NewCell(lif, 20, -1)
	wantInputError(t, err, "sigma = -1 mV")
	_, err = theory.NewCell(model.Neuron{}, 20, 1)
	wantInputError(t, err, "neuron")
}

func TestRandomCellsAreSane(t *testing.T) {
	for seed := range 300 {
		d := newDice(seed)
		n := d.neuron()
		mu := d.oneOf(0, 20, d.logUniform(1e-6, 1000), -d.logUniform(1e-6, 1000), 20+d.logUniform(1e-12, 10), 20-d.logUniform(1e-12, 10))
		sigma := d.oneOf(0, d.logUniform(1e-15, 0.1), d.logUniform(0.1, 1000), d.logUniform(1, 10))
		c, freq := must(theory.NewCell(n, mu, sigma)), d.logUniform(1e-6, 1e3)
		perMu, perVariance := slopes(c)
		toMu, toVariance := c.Response(hertz(freq))
		for i, x := range []float64{
			c.Rate(), c.CV(), perMu, math.Abs(perVariance), cmplx.Abs(toMu + toVariance), c.Eta(freq), c.Renewal(freq),
			1 + 1e-9 - cmplx.Abs(c.ISITransform(hertz(freq))), c.Quantile(0.6) - c.Quantile(0), n.Threshold - c.Quantile(1),
		} {
			if sane := x >= 0 && x < math.MaxFloat64; !sane {
				t.Errorf("%+v at mu %g, sigma %g, %g Hz: value %d is %g", n, mu, sigma, freq, i, x)
			}
		}
	}
}
