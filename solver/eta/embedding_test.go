package eta

import (
	"errors"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"

	"github.com/mesosweep/mesosweep/internal/dev/reference"
	"github.com/mesosweep/mesosweep/solver/model"
	"github.com/mesosweep/mesosweep/solver/theory"
)

var (
	lif        = model.Neuron{Kind: model.LIF, Tau: 20, Threshold: 20}
	pif        = model.Neuron{Kind: model.PIF, Tau: 20, Threshold: 20}
	paperState = model.State{Mu: 21, Sigma: 2.665}
	everywhere = Range{-math.MaxFloat64, math.MaxFloat64, 0, math.MaxFloat64}
)

// neurons has each kind, with the inputs over which its firing goes from irregular to regular.
var neurons = map[string]struct {
	neuron model.Neuron
	inputs Range
}{
	"lif":            {lif, Range{10, 45, 0.3, 15}},
	"refractory lif": {model.Neuron{Kind: model.LIF, Tau: 20, Threshold: 20, Reset: 10, Refractory: 2}, Range{5, 50, 0.5, 20}},
	"bursting lif":   {model.Neuron{Kind: model.LIF, Tau: 10, Threshold: 20, Reset: 18, Refractory: 1}, Range{5, 25, 1, 10}},
	"eif":            {model.Neuron{Kind: model.EIF, Tau: 20, Threshold: -30, Reset: -60, Refractory: 2, VT: -53, Delta: 3}, Range{-65, -30, 1, 12}},
	"qif":            {model.Neuron{Kind: model.QIF, Tau: 10, Threshold: 60, Reset: -20, Refractory: 1, Delta: 10}, Range{-5, 20, 1, 15}},
	"pif":            {pif, Range{0.5, 20, 0.5, 10}},
	"floored pif":    {model.Neuron{Kind: model.PIF, Tau: 20, Threshold: 20, Refractory: 3, Floor: new(-5.0)}, Range{-5, 10, 2, 15}},
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func randomState(random *rand.Rand, r Range) model.State {
	return model.State{
		Mu:    r.MuLow + random.Float64()*(r.MuHigh-r.MuLow),
		Sigma: r.SigmaLow * math.Pow(r.SigmaHigh/r.SigmaLow, random.Float64()),
	}
}

// largestMiss compares spectra at frequencies that owe nothing to those of the fit.
func largestMiss(rate, top float64, want func(float64) float64, got ...func(float64) float64) []float64 {
	worst := make([]float64, len(got))
	for freq := 0.0; freq < top; freq = max(freq*1.06, freq+rate/23) {
		exact := want(freq)
		for i, spectrum := range got {
			worst[i] = max(worst[i], math.Abs(spectrum(freq)/exact-1))
		}
	}
	return worst
}

func TestFitMatchesTheReferenceSpectra(t *testing.T) {
	for _, row := range reference.Table("spectra.csv") {
		e := must(must(NewTable(row.Neuron(), Fit)).At(model.State{Mu: row.Float("mu"), Sigma: row.Float("sigma")}))
		if miss := math.Abs(e.Spectrum(row.Float("freq_hz"))/row.Float("eta") - 1); miss > 0.015 {
			t.Errorf("%v: off by %.2f%%", row, 100*miss)
		}
	}
}

// The PIF's intervals are inverse Gaussian, so its spectrum is known in closed form.
func TestFitMatchesTheInverseGaussian(t *testing.T) {
	table := must(NewTable(pif, Fit))
	for cv := 0.08; cv < 1.6; cv *= 1.13 {
		const mu, rate = 8, 20
		exact := func(freq float64) float64 { return inverseGaussianEta(freq/rate, cv) }
		e := must(table.At(model.State{Mu: mu, Sigma: cv * math.Sqrt(mu*pif.Threshold)}))
		if miss := largestMiss(rate, 1e5, exact, e.Spectrum)[0]; miss > 0.02 {
			t.Errorf("CV %.3f: off by %.2f%% at order %d", cv, 100*miss, e.Order())
		}
	}
}

func inverseGaussianEta(cycles, cv float64) float64 {
	if cycles == 0 {
		root := 2 * cv / (1 + cv*cv)
		return root * root
	}
	s, square := complex(0, 2*math.Pi*cycles), complex(cv*cv, 0)
	rho := cmplx.Exp((1 - cmplx.Sqrt(1+2*square*s)) / square)
	return absSquared(s) * (1 - absSquared(rho)) / absSquared(s-1+rho)
}

func TestOrderRisesWithRegularity(t *testing.T) {
	table := must(NewTable(lif, Fit))
	irregular, regular := must(table.At(model.State{Mu: 15, Sigma: 7})), must(table.At(model.State{Mu: 40, Sigma: 2}))
	if irregular.Order() != 2 || regular.Order() < 8 {
		t.Errorf("orders %d and %d, want 2 and at least 8", irregular.Order(), regular.Order())
	}
}

func TestFitIsWithinThreePercentOnAndOffTheAnchor(t *testing.T) {
	for name, c := range neurons {
		random, table := rand.New(rand.NewPCG(1, 2)), must(NewTable(c.neuron, Fit))
		far := must(table.NewFilter(model.State{Mu: c.inputs.MuHigh + 50, Sigma: 30}, everywhere, 0.001))
		for checked := 0; checked < 25; {
			s := randomState(random, c.inputs)
			cell := must(theory.NewCell(c.neuron, s.Mu, s.Sigma))
			if cell.CV() < 0.08 || cell.CV() > 1.5 || cell.Rate() < 0.1 {
				continue
			}
			checked++
			e := must(table.At(s))
			var between cascade
			far.interpolator.at(table.lattice.locate(s.Mu, s.Sigma), 0, &between)
			miss := largestMiss(cell.Rate(), 5000, cell.Eta, e.Spectrum, Embedding{filter: between}.Spectrum)
			if miss[0] > 0.03 || miss[1] > 0.03 || math.Abs(e.MaxError()-miss[0]) > 0.004 {
				t.Errorf("%s at %+v, CV %.3f: off by %.4f (reported %.4f), interpolated by %.4f", name, s, cell.CV(), miss[0], e.MaxError(), miss[1])
			}
			if static := between.power(0) / cell.Eta(0); math.Abs(static-1) > 0.015 {
				t.Errorf("%s at %+v: interpolated power at 0 Hz is %.4f of the exact one", name, s, static)
			}
		}
	}
}

func TestPaperIsExactAtItsThreeFrequencies(t *testing.T) {
	table := must(NewTable(lif, Paper))
	for _, mu := range []float64{15, 16, 18, 19.3, 21, 22} {
		s := model.State{Mu: mu, Sigma: paperState.Sigma}
		cell, e := must(theory.NewCell(lif, s.Mu, s.Sigma)), must(table.At(s))
		if first := e.filter.sections[0]; e.Order() != 2 || e.filter.fallback || math.Abs(first.Band*first.Damping-paperB11) > 1e-12 {
			t.Errorf("mu %g: %+v is not of the form of Eq. 11", mu, e)
		}
		running := discreteSpectrum(must(table.NewFilter(s, everywhere, 0.05)), s, 0.05)
		for _, freq := range []float64{0, cell.Rate() / 2, cell.Rate()} {
			if want := cell.Eta(freq); math.Abs(e.Spectrum(freq)/want-1) > 1e-8 || math.Abs(running(freq)/want-1) > 1e-4 {
				t.Errorf("mu %g at %g Hz: %g, and %g in steps; want %g", mu, freq, e.Spectrum(freq), running(freq), want)
			}
		}
	}
	if miss := must(table.At(paperState)).MaxError(); math.Abs(miss-0.23) > 0.01 {
		t.Errorf("between its frequencies it is off by %.3f, want 0.23", miss)
	}
}

func TestPaperFallsBackOnAFit(t *testing.T) {
	e := must(must(NewTable(lif, Paper)).At(model.State{Mu: 12, Sigma: must(theory.SigmaForRate(lif, 12, 20))}))
	if !e.filter.fallback || e.Order() != 2 || e.MaxError() > 0.01 {
		t.Errorf("fallback %t, order %d, error %g", e.filter.fallback, e.Order(), e.MaxError())
	}
}

func TestPaperIsNeverInterpolatedAcrossBranches(t *testing.T) {
	table, borders := must(NewTable(lif, Paper)), 0
	for _, anchor := range []float64{13.7, 17, 21} {
		f := must(table.NewFilter(model.State{Mu: anchor, Sigma: 2.665}, everywhere, 0.1))
		for mu := 12.0; mu < 30; mu += 0.07 {
			var c cascade
			f.interpolator.at(table.lattice.locate(mu, 2.665), 0, &c)
			nodes := map[bool]int{}
			for i, corner := 0, table.lattice.locate(mu, 2.665).corner(); i < 4; i++ {
				nodes[table.filterAt(node{corner.column + i%2, corner.row + i/2}).fallback]++
			}
			if len(nodes) == 2 {
				borders++
			}
			// Between gains of opposite sign the power at 0 Hz would pass through zero.
			if ratio := c.power(0) / must(theory.NewCell(lif, mu, 2.665)).Eta(0); math.Abs(ratio-1) > 0.01 {
				t.Errorf("anchor %g, mu %g: the power at 0 Hz is %.3f of the exact one", anchor, mu, ratio)
			}
		}
	}
	if borders == 0 {
		t.Error("the scan never came between an exact match and a fallback")
	}
}

func TestWhiteReportsItsError(t *testing.T) {
	e := must(must(NewTable(lif, White)).At(paperState))
	if want := 1/0.32849857 - 1; e.Order() != 0 || e.Spectrum(3) != 1 || math.Abs(e.MaxError()-want) > 1e-4 {
		t.Errorf("order %d, power %g, error %g; want 0, 1, %g", e.Order(), e.Spectrum(3), e.MaxError(), want)
	}
}

func TestDegenerateInputsGiveStableFilters(t *testing.T) {
	for name, c := range neurons {
		for _, mode := range []Mode{Fit, Paper} {
			table := must(NewTable(c.neuron, mode))
			rheobase := table.lattice.rheobase
			for _, mu := range []float64{-1e4, rheobase - 5, rheobase, rheobase + 1e-3, rheobase + 10, 1e4} {
				for _, sigma := range []float64{0, 1e-3, 1, 1e3} {
					s := model.State{Mu: mu, Sigma: sigma}
					e, f := must(table.At(s)), must(table.NewFilter(s, everywhere, 0.1))
					power := meanSquare(f, 2000, func(int) model.State { return s })
					if !e.filter.stable() || !(e.MaxError() < math.MaxFloat64) || !(power < 3) {
						t.Errorf("%s, %s, %+v: power %g from %+v", name, mode, s, power, e)
					}
				}
			}
		}
	}
}

func TestBadInputIsRefused(t *testing.T) {
	table := must(NewTable(lif, Fit))
	failure := func(_ *Filter, err error) error { return err }
	_, badMode := NewTable(lif, "pink")
	_, badNeuron := NewTable(model.Neuron{Kind: model.LIF, Tau: -1, Threshold: 20}, Fit)
	for i, err := range []error{
		badMode, badNeuron,
		failure(table.NewFilter(paperState, everywhere, 0)),
		failure(table.NewFilter(paperState, everywhere, math.NaN())),
		failure(table.NewFilter(model.State{Mu: math.Inf(1), Sigma: 1}, everywhere, 0.1)),
		failure(table.NewFilter(model.State{Mu: 21, Sigma: -1}, everywhere, 0.1)),
	} {
		if _, ok := errors.AsType[*model.InputError](err); !ok {
			t.Errorf("case %d: got %v, want an input error", i, err)
		}
	}
}
