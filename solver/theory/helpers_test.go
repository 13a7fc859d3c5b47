package theory_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/mesosweep/mesosweep/solver/model"
	"github.com/mesosweep/mesosweep/solver/theory"
)

var (
	lif = model.Neuron{Kind: model.LIF, Tau: 20, Threshold: 20}
	pif = model.Neuron{Kind: model.PIF, Tau: 20, Threshold: 20}
	eif = model.Neuron{Kind: model.EIF, Tau: 20, Threshold: 25, Reset: -5, VT: 15, Delta: 1.5, Refractory: 2}
	qif = model.Neuron{Kind: model.QIF, Tau: 10, Threshold: 60, Reset: -20, Delta: 10, Refractory: 1}
)

func withFloor(n model.Neuron, floor float64) model.Neuron {
	n.Floor = &floor
	return n
}

// must is for calls that cannot fail on the input that a test gives them.
func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func linear(net model.Network) *theory.Linear {
	return must(theory.Linearise(must(theory.Resolve(context.Background(), net, 0))))
}

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	nearComplex(t, what, complex(got, 0), complex(want, 0), tolerance)
}

// nearComplex checks the relative error. NaN fails.
func nearComplex(t *testing.T, what string, got, want complex128, tolerance float64) {
	t.Helper()
	if within := cmplx.Abs(got-want) <= tolerance*cmplx.Abs(want); !within {
		t.Errorf("%s = %.10g, want %.10g within %g", what, got, want, tolerance)
	}
}

func wantInputError(t *testing.T, err error, parts ...string) {
	t.Helper()
	var input *model.InputError
	if !errors.As(err, &input) {
		t.Fatalf("got %v, want an InputError", err)
	}
	for _, part := range parts {
		if !strings.Contains(err.Error(), part) {
			t.Errorf("%q does not say %q", err, part)
		}
	}
}

func hertz(freq float64) complex128 { return complex(0, 2*math.Pi*freq) }

// welchGrid returns the frequencies of 4 s segments of 0.5 ms bins.
func welchGrid() []float64 {
	freqs := make([]float64, 4001)
	for i := range freqs {
		freqs[i] = float64(i) / 4
	}
	return freqs
}

func held(mu, sigma float64) model.Input     { return model.Input{Total: true, Mu: mu, Sigma: sigma} }
func external(mu, sigma float64) model.Input { return model.Input{Mu: mu, Sigma: sigma} }

// single is the paper's network with another neuron, input and delays.
func single(n model.Neuron, in model.Input, kj, delayMin, delayTau float64) model.Network {
	net := model.Paper(kj, 10000)
	net.Populations[0].Neuron, net.Populations[0].Input = n, in
	net.Projections[0].DelayMin, net.Projections[0].DelayTau = delayMin, delayTau
	return net
}

func paperFamily(kj float64) (model.Network, error) { return model.Paper(kj, 10000), nil }

// ring couples the paper's neurons by kj(distance), in mV, through 100 synapses.
func ring(count int, in model.Input, kj func(distance int) float64) (net model.Network) {
	for i := range count {
		net.Populations = append(net.Populations, model.Population{Name: fmt.Sprint(i), N: 1000, Neuron: lif, Input: in})
		for j := range count {
			if strength := kj(min((i-j+count)%count, (j-i+count)%count)); strength != 0 {
				net.Projections = append(net.Projections,
					model.Projection{From: fmt.Sprint(j), To: fmt.Sprint(i), K: 100, J: strength / 100, DelayMin: 2, DelayTau: 1})
			}
		}
	}
	return net
}

// neighbours couples each population of a ring to the two beside it.
func neighbours(kj float64) func(int) float64 {
	return func(distance int) float64 {
		if distance == 1 {
			return kj
		}
		return 0
	}
}

type dice struct{ *rand.Rand }

func newDice(seed int) dice { return dice{rand.New(rand.NewPCG(uint64(seed), 0))} }

func (d dice) logUniform(low, high float64) float64 { return low * math.Pow(high/low, d.Float64()) }
func (d dice) oneOf(values ...float64) float64      { return values[d.IntN(len(values))] }

func (d dice) neuron() model.Neuron {
	n := []model.Neuron{lif, eif, qif, withFloor(pif, -10)}[d.IntN(4)]
	n.Tau, n.Reset, n.Refractory = d.logUniform(5, 50), d.oneOf(-10, 0, 10), d.oneOf(0, 2, 5)
	n.Delta *= d.logUniform(0.2, 2)
	return n
}

// slopes returns the derivatives of a cell's rate by mu and by sigma².
func slopes(c *theory.Cell) (perMu, perVariance float64) {
	toMu, toVariance := c.Response(0)
	return real(toMu), real(toVariance)
}

// moments returns what K inputs of J mV add to mu and to sigma², per Hz of their source (Brunel 2000).
func moments(p model.Projection, tau float64) (mu, variance float64) {
	mu = p.K * p.J * tau / 1000
	return mu, mu * p.J
}

// crossSpectra returns the matrix of cross-spectra at one frequency, which leaves nothing to interpolate.
func crossSpectra(l *theory.Linear, populations int, freq float64) [][]complex128 {
	matrix := make([][]complex128, populations)
	for i := range matrix {
		for j := range matrix {
			_, cross, _ := l.Spectra(context.Background(), []float64{freq}, [][2]int{{i, j}})
			matrix[i] = append(matrix[i], cross[0][0])
		}
	}
	return matrix
}
