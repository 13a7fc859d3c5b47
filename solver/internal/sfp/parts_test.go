package sfp

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/mesosweep/mesosweep/internal/portable"
	"github.com/mesosweep/mesosweep/solver/model"
	"github.com/mesosweep/mesosweep/solver/synapse"
)

func TestTunedKernelGivesTheBitsOfTheReference(t *testing.T) {
	if portable.Arithmetic() != "amd64" {
		t.Skip("there is no assembly, or the compiler fuses the reference's multiply-adds")
	}
	random := rand.New(rand.NewPCG(1, 2))
	for trial := range 400 {
		var densities [2][]*density // for the tuned kernel and for the reference
		for range 1 + trial%lanes {
			g := grid{nodes: []float64{-10}}
			for range 2 + random.IntN(1+trial%23) {
				g.nodes = append(g.nodes, g.nodes[g.size()]+0.5+random.Float64())
			}
			if trial%7 > 0 {
				g.reset = 1 + random.IntN(g.size()-1)
			}
			shared := &group{
				scheme:    newScheme(g, 20, func(v float64) float64 { return v*v/7 - v }),
				stiffness: logUniform(random, 1, 1e4), immediate: sometimes(random, random.Float64()),
			}
			for i := range densities {
				densities[i] = append(densities[i], &density{group: shared})
			}
		}
		tuned, reference := newBlock(densities[0]), newBlock(densities[1])
		filled := float64(min(trial%5, 1))
		for lane, d := range tuned.densities {
			tuned.mu[lane], tuned.diffusion[lane], tuned.inflow[lane] = 30*random.NormFloat64(), logUniform(random, 1e-4, 100), filled*random.Float64()
			for i := range d.cells {
				d.cells[i].mass[lane] = filled * random.Float64()
			}
		}
		reference.stepIO = tuned.stepIO
		copy(reference.cells, tuned.cells)
		for range 2 {
			tuned.step()
			reference.stepPortable()
		}
		for lane, d := range tuned.densities {
			sameMass := func(a, b cell) bool { return a.mass[lane] == b.mass[lane] }
			if !slices.EqualFunc(d.cells, reference.densities[lane].cells, sameMass) || tuned.outflow[lane] != reference.outflow[lane] {
				t.Fatalf("trial %d, lane %d: %d cells with the reset at %d differ", trial, lane, d.size(), d.reset)
			}
		}
	}
}

func TestSchemeIsOfFourthOrder(t *testing.T) {
	e := noiseFree(uncoupled(paperLIF, 15, 7), immediate)
	p := &e.layout.populations[0].groups[0]
	errorAt := func(refinement float64) float64 {
		s, _ := p.schemeAt(refinement, maxCells)
		return rateError(p.stationaryRate(s, p.fixedDrive()), 12.75337821)
	}
	if order := math.Log2(errorAt(1) / errorAt(0.5)); !(order > 3.5) {
		t.Errorf("order %.2f", order)
	}
}

func TestSynapseHasTheMeanDelayAskedFor(t *testing.T) {
	for _, c := range []struct{ delayMin, delayTau, step float64 }{
		{2, 1, 0.25}, {0.3, 0, 0.1}, {0, 0, 0.5}, {0, 0.7, 0.5}, {1.37, 0.01, 0.5}, {0.04, 3, 0.1}, {0.7, 1e-300, 0.1},
	} {
		s := channel{Filter: synapse.KernelOf(model.Projection{DelayMin: c.delayMin, DelayTau: c.delayTau}).Filter(c.step)}
		history := make(ring, ringLength(s.Lag))
		var state channelState
		var total, delay float64
		for now := range 2000 {
			*history.at(now) = float64(1 - min(now, 1))
			s.advance(&state, history, now)
			total, delay = total+state.rate, delay+state.rate*float64(now)*c.step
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
