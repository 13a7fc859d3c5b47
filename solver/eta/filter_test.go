package eta

import (
	"bytes"
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/mesosweep/mesosweep/internal/portable"
	"github.com/mesosweep/mesosweep/solver/model"
)

// discreteSpectrum measures a filter at rest by its response to an impulse.
func discreteSpectrum(f *Filter, s model.State, step float64) func(freq float64) float64 {
	response := []float64{f.Next(s.Mu, s.Sigma, 1)}
	for energy := 1.0; energy > 1e-20; {
		response = append(response, f.Next(s.Mu, s.Sigma, 0))
		energy = stateEnergy(f)
	}
	return func(freq float64) float64 {
		delay := cmplx.Rect(1, -2*math.Pi*freq*step/1000)
		var sum complex128
		for _, x := range slices.Backward(response) {
			sum = sum*delay + complex(x, 0)
		}
		return absSquared(sum)
	}
}

func stateEnergy(f *Filter) (sum float64) {
	for _, x := range f.state.X {
		sum += x[0]*x[0] + x[1]*x[1]
	}
	return sum
}

func meanSquare(f *Filter, steps int, input func(step int) model.State) (mean float64) {
	random := rand.New(rand.NewPCG(3, 4))
	for i := range steps {
		s := input(i)
		out := f.Next(s.Mu, s.Sigma, random.NormFloat64())
		mean += out * out / float64(steps)
	}
	return mean
}

// cycle is an input like that of the limit cycle at KJ = 12, but wider: 80 ms from 14 to 34 mV.
func cycle(step float64) func(i int) model.State {
	return func(i int) model.State {
		phase := math.Abs(math.Mod(float64(i)*step/40, 2) - 1)
		return model.State{Mu: 14 + 20*phase, Sigma: 2.6 + 0.2*phase}
	}
}

func TestStepsKeepTheContinuousSpectrum(t *testing.T) {
	table := must(NewTable(lif, Fit))
	for _, s := range []model.State{paperState, {Mu: 15, Sigma: 7}, {Mu: 40, Sigma: 2}, {Mu: 70, Sigma: 8}} {
		for _, step := range []float64{0.01, 0.1, 0.25, 0.5} {
			got := discreteSpectrum(must(table.NewFilter(s, everywhere, step)), s, step)
			if miss := largestMiss(20, 500, must(table.At(s)).Spectrum, got)[0]; miss > 0.005 {
				t.Errorf("%+v, step %g: off by %.2f%%", s, step, 100*miss)
			}
			if plateau := got(500 / step); math.Abs(plateau-1) > 1e-6 {
				t.Errorf("%+v, step %g: the plateau is %g", s, step, plateau)
			}
		}
	}
}

func TestFilterFollowsTheInputBeyondTheExpectedRange(t *testing.T) {
	table, moved := must(NewTable(lif, Fit)), model.State{Mu: 31.3, Sigma: 3.9}
	f := must(table.NewFilter(paperState, Range{20, 22, 2, 3}, 0.1))
	for _, s := range []model.State{paperState, moved, {Mu: math.NaN()}, moved} {
		for range 20 {
			f.Next(s.Mu, s.Sigma, 0)
		}
	}
	if f.OffTable() != 60 {
		t.Errorf("counted %d look-ups outside the expected range, want 60", f.OffTable())
	}
	if miss := largestMiss(20, 500, must(table.At(moved)).Spectrum, discreteSpectrum(f, moved, 0.1))[0]; miss > 0.015 {
		t.Errorf("off by %.2f%%", 100*miss)
	}
}

// The covariance of the state is the sum, over past samples, of the outer product of what each left
// behind. So it is measured without noise, by one filter for each sample.
func TestStateStaysWhiteWhileTheInputJumps(t *testing.T) {
	const step, steps = 0.5, 1200
	table, random := must(NewTable(lif, Fit)), rand.New(rand.NewPCG(5, 6))
	inputs := []model.State{{Mu: 40, Sigma: 2}}
	for len(inputs) < steps {
		inputs = append(inputs, randomState(random, Range{12, 60, 2, 6}))
	}
	var covariance [2 * maxSections][2 * maxSections]float64
	for impulse := range steps {
		f := must(table.NewFilter(inputs[0], everywhere, step))
		for i, s := range inputs {
			f.Next(s.Mu, s.Sigma, max(0, 1-math.Abs(float64(i-impulse))))
		}
		for i := range covariance {
			for j := range covariance {
				covariance[i][j] += f.state.X[i/2][i%2] * f.state.X[j/2][j%2]
			}
		}
	}
	for i := range 2 * must(table.NewFilter(inputs[0], everywhere, step)).state.Running {
		covariance[i][i]--
		for j, c := range covariance[i] {
			if math.Abs(c) > 1e-6 {
				t.Errorf("the covariance of states %d and %d is off the identity by %g", i, j, c)
			}
		}
	}
}

// A filter that lost its memory as the coefficients moved would leak noise into low frequencies.
func TestSwingsKeepTheTroughAtLowFrequencies(t *testing.T) {
	const step, window, windows = 0.5, 4000, 1500
	table, input, random := must(NewTable(lif, Fit)), cycle(step), rand.New(rand.NewPCG(7, 8))
	f := must(table.NewFilter(paperState, everywhere, step))
	var got, frozen float64
	for i := range 160 {
		frozen += must(table.At(input(i))).Spectrum(0) / 160
	}
	for range windows {
		var sum float64
		for i := range window {
			s := input(i)
			sum += f.Next(s.Mu, s.Sigma, random.NormFloat64())
		}
		got += sum * sum / (window * windows)
	}
	// The estimate has a standard error of √(2/windows) = 3.7%.
	if math.Abs(got/frozen-1) > 0.2 {
		t.Errorf("the power at low frequencies is %.3f, and %.3f on average at rest", got, frozen)
	}
}

// filterCycle filters a fixed signal over the given steps of the cycle.
func filterCycle(f *Filter, from, to int) (out []byte) {
	for i := from; i < to; i++ {
		s := cycle(0.25)(i)
		out = binary.LittleEndian.AppendUint64(out, math.Float64bits(f.Next(s.Mu, s.Sigma, float64(i*i%17-8))))
	}
	return out
}

func TestRestoredFilterGivesTheSameBytes(t *testing.T) {
	for _, mode := range []Mode{Fit, Paper, White} {
		fresh := func() *Filter {
			return must(must(NewTable(lif, mode)).NewFilter(paperState, Range{15, 30, 2, 3}, 0.25))
		}
		whole := fresh()
		want := filterCycle(whole, 0, 700)
		for _, cut := range []int{0, 1, 203, 333} {
			first, second := fresh(), fresh()
			got := filterCycle(first, 0, cut)
			rest := must(second.RestoreState(append(first.AppendState(nil), 42)))
			got = append(got, filterCycle(second, cut, 700)...)
			if !bytes.Equal(got, want) || !bytes.Equal(rest, []byte{42}) || second.OffTable() != whole.OffTable() {
				t.Errorf("%s, cut at step %d: the run differs", mode, cut)
			}
		}
		state := whole.AppendState(nil)
		for _, bad := range [][]byte{state[:len(state)-1], bytes.Repeat([]byte{0xff}, len(state))} {
			if _, err := whole.RestoreState(bad); err == nil {
				t.Errorf("%s: a damaged state was accepted", mode)
			}
		}
	}
}

// A change of these hashes, which also depend on the numerics of package theory, needs a new Revision.
func TestGoldenOutput(t *testing.T) {
	if portable.Arithmetic() != "amd64" {
		t.Skip("the hashes are those of amd64")
	}
	for mode, want := range map[Mode]string{Fit: "5e64a47f84e29d7e", Paper: "8cba99a5dabdd27b"} {
		sum := sha256.Sum256(filterCycle(must(must(NewTable(lif, mode)).NewFilter(paperState, everywhere, 0.25)), 0, 700))
		if got := fmt.Sprintf("%x", sum[:8]); got != want {
			t.Errorf("%s: hash %s, want %s", mode, got, want)
		}
	}
}

func TestNextDoesNotAllocate(t *testing.T) {
	f, input := must(must(NewTable(lif, Fit)).NewFilter(paperState, everywhere, 0.25)), cycle(0.25)
	run := func() {
		for i := range 640 {
			f.Next(input(i).Mu, input(i).Sigma, 1)
		}
	}
	if count := testing.AllocsPerRun(3, run); count != 0 {
		t.Errorf("%g allocations", count)
	}
}
