package theory_test

import (
	"context"
	"crypto/sha256"
	"fmt"
	"math"
	"math/cmplx"
	"slices"
	"sync"
	"testing"

	"github.com/mesosweep/mesosweep/internal/dev/reference"
	"github.com/mesosweep/mesosweep/internal/portable"
	"github.com/mesosweep/mesosweep/solver/model"
	"github.com/mesosweep/mesosweep/solver/theory"
)

func TestSpectraMatchTheReference(t *testing.T) {
	for _, row := range reference.Table("spectra.csv") {
		net := single(row.Neuron(), held(row.Float("mu"), row.Float("sigma")), 0, row.Float("delay_min"), row.Float("delay_tau"))
		net.Projections[0].K, net.Projections[0].J = row.Float("k"), row.Float("kj")/row.Float("k")
		c, freq := cellOf(row), row.Float("freq_hz")
		power, _, _ := linear(net).Spectra(context.Background(), []float64{freq}, nil)
		near(t, fmt.Sprint("eta of ", row), c.Eta(freq), row.Float("eta"), 1e-8)
		near(t, fmt.Sprint("renewal of ", row), c.Renewal(freq), row.Float("renewal"), 1e-8)
		near(t, fmt.Sprint("linear of ", row), power[0][0]*10000/c.Rate(), row.Float("linear"), 1e-8)
	}
}

func TestInterpolatedSpectraAreTheExactOnes(t *testing.T) {
	freqs := welchGrid()
	slices.Reverse(freqs[100:])
	for _, net := range []model.Network{model.Paper(10.2, 100), reference.Brunel(5, 20e3), single(lif, held(30, 0.5), -1, 40, 0)} {
		l, last := linear(net), len(net.Populations)-1
		power, cross, _ := l.Spectra(context.Background(), freqs, [][2]int{{0, last}})
		for k, freq := range freqs {
			want := crossSpectra(l, last+1, freq)
			near(t, fmt.Sprint("power at ", freq), power[last][k], real(want[last][last]), 1e-6)
			if size := math.Sqrt(power[0][k] * power[last][k]); cmplx.Abs(cross[0][k]-want[0][last]) > 1e-6*size {
				t.Fatalf("cross-spectrum at %g Hz = %g, want %g", freq, cross[0][k], want[0][last])
			}
		}
	}
}

func TestHalvesHaveTheSpectrumAndPolesOfTheWhole(t *testing.T) {
	for _, kj := range []float64{5, 10} {
		whole, halves := linear(model.Paper(kj, 10000)), linear(reference.Halved(model.Paper(kj, 10000)))
		for _, freq := range []float64{0, 1, 15, 20, 100, 900} {
			c := crossSpectra(halves, 2, freq)
			nearComplex(t, fmt.Sprint("power of the mean at ", freq), (c[0][0]+c[0][1]+c[1][0]+c[1][1])/4, crossSpectra(whole, 1, freq)[0][0], 1e-9)
		}
		// The halves' difference feels no coupling, and adds the uncoupled poles.
		own, free := must(whole.Poles(context.Background(), 1)), must(linear(model.Paper(0, 10000)).Poles(context.Background(), 1))
		checkPoles(t, must(halves.Poles(context.Background(), 2)), own[0], free[0])
	}
}

func TestTheSourceLeadsItsTarget(t *testing.T) {
	net := ring(2, held(21, 2.665), neighbours(4))
	net.Projections = net.Projections[1:] // only 0 → 1
	s, cell := hertz(30), must(theory.NewCell(lif, 21, 2.665))
	gain := loopGain(cell, lif, net.Projections[0], s)
	own := complex(cell.Rate()*cell.Renewal(30)/1000, 0)
	c := crossSpectra(linear(net), 2, 30)
	nearComplex(t, "the source's power", c[0][0], own, 1e-9)
	nearComplex(t, "the cross-spectrum", c[0][1], own*cmplx.Conj(gain), 1e-9)
	nearComplex(t, "the target's power", c[1][1], own*(1+gain*cmplx.Conj(gain)), 1e-9)
}

func TestASilentPopulationAddsNothing(t *testing.T) {
	net := reference.Halved(model.Paper(10, 10000))
	net.Populations[1].Input = external(-200, 0.1)
	alone := model.Network{Populations: net.Populations[:1], Projections: net.Projections[:1]}
	power, cross, _ := linear(net).Spectra(context.Background(), welchGrid(), [][2]int{{0, 1}})
	want, _, _ := linear(alone).Spectra(context.Background(), welchGrid(), nil)
	for k := range want[0] {
		near(t, "power of the active population", power[0][k], want[0][k], 1e-9)
		if power[1][k] != 0 || cross[0][k] != 0 {
			t.Fatalf("the silent population has power %g and cross-spectrum %g", power[1][k], cross[0][k])
		}
	}
	checkPoles(t, must(linear(net).Poles(context.Background(), 2)), must(linear(alone).Poles(context.Background(), 2))...)

	points := must(theory.FixedPoints(context.Background(), single(lif, external(10, 0), 5, 2, 1)))
	if want := (model.State{Mu: 10}); len(points) != 1 || points[0].States[0] != want || !points[0].Stable || points[0].Pole != 0 {
		t.Errorf("a silent network has the fixed points %+v", points)
	}
}

func TestResultsDoNotDependOnOrderOrThreads(t *testing.T) {
	freqs := []float64{3000, 0.1, 40, 700, 12}
	shared := must(theory.NewCell(eif, 18, 1))
	var group sync.WaitGroup
	for _, freq := range freqs {
		group.Go(func() {
			fresh := must(theory.NewCell(eif, 18, 1))
			if shared.Eta(freq) != fresh.Eta(freq) || shared.Quantile(0.3) != fresh.Quantile(0.3) {
				t.Errorf("a shared cell differs from a fresh one at %g Hz", freq)
			}
		})
	}
	group.Wait()
}

// basicFields lists the fields of the paper's model, so that a new field does not change the golden hash.
func basicFields(r model.Resolved) string {
	var populations, projections []string
	for _, p := range r.Network.Populations {
		n, in := p.Neuron, p.Input
		populations = append(populations, fmt.Sprintf("{%v %v {%v %v %v %v %v %v %v %v} {%v %v %v %v %v %v %v}}", p.Name, p.N,
			n.Kind, n.Tau, n.Threshold, n.Reset, n.Refractory, n.VT, n.Delta, n.Floor,
			in.Total, in.Mu, in.Sigma, in.Rate, in.PoissonRate, in.PoissonWeight, in.Stimuli))
	}
	for _, p := range r.Network.Projections {
		projections = append(projections, fmt.Sprintf("{%v %v %v %v %v %v}", p.From, p.To, p.K, p.J, p.DelayMin, p.DelayTau))
	}
	return fmt.Sprintf("{{%v %v} %v}", populations, projections, r.FixedPoint)
}

// These numbers decide trajectories: when they change, so must the engines' revisions.
func TestGoldenBits(t *testing.T) {
	if portable.Arithmetic() != "amd64" {
		t.Skip("the hash holds for amd64 without fused multiply-adds")
	}
	var text []byte
	for _, n := range []model.Neuron{lif, eif, qif, withFloor(pif, -2)} {
		c := must(theory.NewCell(n, 17, 3))
		toMu, toVariance := c.Response(-5 + 300i)
		text = fmt.Appendln(text, c.Rate(), c.CV(), c.Eta(13), c.Renewal(400), c.Quantile(0.2), toMu, toVariance, must(theory.SigmaForRate(n, -1, 9)))
	}
	for _, net := range []model.Network{model.Paper(12, 100), reference.Brunel(5, 20e3), single(lif, external(15.2, 2.65), 14.5, 2, 10)} {
		power, _, _ := linear(net).Spectra(context.Background(), welchGrid(), nil)
		text = fmt.Appendln(text, basicFields(must(theory.Resolve(context.Background(), net, 0))), must(linear(net).Poles(context.Background(), 1)), power)
	}
	const want = "bb9085ad1446a20cbea29f6a8afc209a2dd8b37bff6007aef5ed25877e0f26f1"
	if got := fmt.Sprintf("%x", sha256.Sum256(text)); got != want {
		t.Errorf("hash = %s, want %s", got, want)
	}
}
