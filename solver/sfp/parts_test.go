package sfp

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/mesosweep/mesosweep/internal/portable"
	"github.com/mesosweep/mesosweep/internal/synapse"
	"github.com/mesosweep/mesosweep/solver/model"
)

func TestTunedKernelGivesTheBitsOfTheReference(t *testing.T) {
	if portable.Arithmetic() != "amd64" {
		t.Skip("there is no assembly, or the compiler fuses the reference's multiply-adds")
	}
	random := rand.New(rand.NewPCG(1, 2))
	for trial := range 300 {
		g := grid{nodes: []float64{-10}}
		for range 1 + trial%23 {
			g.nodes = append(g.nodes, g.nodes[g.cells()]+0.5+random.Float64())
		}
		g.reset = random.IntN(g.cells())
		s := newScheme(g, 20, func(v float64) float64 { return v*v/7 - v })

		tuned := make([]cell, g.cells()+2) // with a guard at each end
		x := stepIO{stiffness: logUniform(random, 1, 1e4), immediate: float64(trial%2) * random.Float64()}
		for lane := range lanes {
			x.mu[lane], x.diffusion[lane], x.inflow[lane] = 30*random.NormFloat64(), logUniform(random, 1e-4, 100), random.Float64()
			for i := range tuned {
				tuned[i].mass[lane] = random.Float64() * float64(min(trial%5, 1))
			}
			x.inflow[lane] *= float64(min(trial%5, 1))
		}
		reference, y := slices.Clone(tuned), x
		s.step(tuned[1:len(tuned)-1], &x, lanes)
		s.stepPortable(reference[1:len(tuned)-1], &y, lanes)
		if !slices.Equal(tuned, reference) || x != y {
			t.Fatalf("trial %d: %d cells with the reset at %d differ", trial, g.cells(), g.reset)
		}
	}
}

func TestSchemeIsOfFourthOrder(t *testing.T) {
	e := noiseFree(uncoupled(paperLIF, 15, 7), immediate)
	p := &e.layout.populations[0]
	errorAt := func(refinement float64) float64 {
		s, _ := p.schemeAt(refinement, maxCells)
		return rateError(p.stationaryRate(s, driveAt(p.fixedPoint)), 12.75337821)
	}
	if order := math.Log2(errorAt(1) / errorAt(0.5)); !(order > 3.5) {
		t.Errorf("order %.2f", order)
	}
}

func TestSynapseHasTheMeanDelayAskedFor(t *testing.T) {
	for _, c := range []struct{ delayMin, delayTau, step float64 }{
		{2, 1, 0.25}, {0.3, 0, 0.1}, {0, 0, 0.5}, {0, 0.7, 0.5}, {1.37, 0.01, 0.5}, {0.04, 3, 0.1}, {0.7, 1e-300, 0.1},
	} {
		s := link{synapse.Link{Mu: 1}, synapse.KernelOf(model.Projection{DelayMin: c.delayMin, DelayTau: c.delayTau}).Filter(c.step)}
		history := make(ring, ringLength(s.Lag))
		var state vector
		var total, delay float64
		for now := range 2000 {
			var target stepIO
			history.at(now)[0] = float64(1 - min(now, 1))
			s.deliver(&state, history, now, &target, 1)
			total, delay = total+target.mu[0], delay+target.mu[0]*float64(now)*c.step
		}
		if !(math.Abs(total-1) < 1e-12 && math.Abs(delay-c.delayMin-c.delayTau) < 1e-9) {
			t.Errorf("%+v: %g of a spike arrives, after %g ms", c, total, delay)
		}
	}
}

func TestNormalNumbersFollowTheBellCurve(t *testing.T) {
	const draws, classes, width = 4_000_000, 44, 0.2
	source := newNormal([32]byte{1})
	var counts [classes]float64
	for range draws {
		counts[int(min(max(source.next()/width+classes/2, 0), classes-1))]++
	}
	var chiSquared, below float64
	for i, count := range counts {
		upTo := 1.0
		if i < classes-1 {
			upTo = math.Erfc(-float64(i+1-classes/2)*width/math.Sqrt2) / 2
		}
		expected := draws * (upTo - below)
		chiSquared, below = chiSquared+(count-expected)*(count-expected)/expected, upTo
	}
	if chiSquared > classes+4*math.Sqrt(2*classes) {
		t.Errorf("χ² = %.1f over %d classes", chiSquared, classes)
	}
	wantClose(t, "area of the top layer", layerWidth[layers-1]*(1-layerHeight[layers-1]), layerArea, 1e-8)
}

func TestSolveWithPivoting(t *testing.T) {
	x := []float64{7, 5, 16, 3}
	factorise([][]float64{{0, 2, 1, 0}, {1, 0, 0, 1}, {3, 1, 1, 2}, {1, 5, 0, -2}}).solve(x)
	for i := range x {
		wantClose(t, "solution", x[i], float64(i+1), 1e-12)
	}
}
