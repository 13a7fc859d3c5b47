package eta

import (
	"bytes"
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"sync"
	"testing"

	"github.com/mesosweep/mesosweep/solver/model"
	"github.com/mesosweep/mesosweep/solver/theory"
)

func paperRange(kj float64, n int) Range {
	return Reaches(must(theory.Resolve(context.Background(), model.Paper(kj, n), 0)))[0]
}

func TestImportedTilesSpareMatchingAndChangeNothing(t *testing.T) {
	for _, mode := range []Mode{Fit, Paper} {
		source, imported, expected := must(NewTable(lif, mode)), must(NewTable(lif, mode)), Range{14, 34, 2.6, 2.8}
		for _, tile := range source.Tiles(expected) {
			if err := imported.Import(tile, must(source.Export(tile))); err != nil {
				t.Fatal(err)
			}
		}
		held := imported.nodes.Len()
		got := filterCycle(must(imported.NewFilter(paperState, expected, 0.25)), 0, 700)
		want := filterCycle(must(must(NewTable(lif, mode)).NewFilter(paperState, everywhere, 0.25)), 0, 700)
		if !bytes.Equal(got, want) || imported.nodes.Len() != held {
			t.Errorf("%s: the output differs, or %d nodes were matched again", mode, imported.nodes.Len()-held)
		}
	}
}

func TestTilesCoverTheRange(t *testing.T) {
	for name, c := range neurons {
		table, random, r := must(NewTable(c.neuron, Fit)), rand.New(rand.NewPCG(9, 10)), c.inputs
		r.SigmaLow = r.SigmaHigh / 7
		tiles := table.Tiles(r)
		for range 2000 {
			s := randomState(random, r)
			corner := table.lattice.locate(s.Mu, s.Sigma).corner()
			for i := range 4 {
				if tile := (node{corner.column + i%2, corner.row + i/2}).tile(); !slices.Contains(tiles, tile) {
					t.Fatalf("%s: %+v needs tile %s", name, s, tile)
				}
			}
		}
	}
	if tiles := must(NewTable(lif, White)).Tiles(everywhere); len(tiles) != 0 {
		t.Errorf("white noise needs %d tiles", len(tiles))
	}
}

func TestWrongTilesAreRefused(t *testing.T) {
	table, slower := must(NewTable(lif, Fit)), lif
	slower.Tau++
	tile := table.Tiles(Range{21, 21, 3, 3})[0]
	data := must(table.Export(tile))
	altered := bytes.Clone(data)
	altered[100] ^= 1
	_, outside := table.Export(Tile{Mu: -1})
	for name, err := range map[string]error{
		"empty":          table.Import(tile, nil),
		"truncated":      table.Import(tile, data[:len(data)-1]),
		"altered":        table.Import(tile, altered),
		"another place":  table.Import(Tile{tile.Mu + 1, tile.Sigma}, data),
		"another mode":   must(NewTable(lif, Paper)).Import(tile, data),
		"another neuron": must(NewTable(slower, Fit)).Import(tile, data),
		"outside":        outside,
	} {
		if err == nil {
			t.Errorf("%s: accepted", name)
		}
	}
}

func TestFiltersShareATable(t *testing.T) {
	table := must(NewTable(lif, Fit))
	var outputs [4][]byte
	var group sync.WaitGroup
	for i := range outputs {
		group.Go(func() { outputs[i] = filterCycle(must(table.NewFilter(paperState, everywhere, 0.25)), 0, 400) })
	}
	group.Wait()
	for _, out := range outputs {
		if !bytes.Equal(out, outputs[0]) {
			t.Error("filters on one table differ")
		}
	}
}

func TestReachCoversTheLimitCycleAndStimuli(t *testing.T) {
	// At KJ = 12, mu = 16.2 mV + 0.24 mV/Hz · rate, and noise takes the cycle far beyond its 8 to 43 Hz.
	if r := paperRange(12, 1000); r.MuLow > 16.2 || r.MuHigh < 16.2+0.24*110 || r.MuHigh > 60 || r.SigmaLow > 2.654 || r.SigmaHigh < 2.72 {
		t.Errorf("the range at KJ = 12 is %+v", r)
	}
	net := model.Paper(0, 1000)
	net.Populations[0].Input.Stimuli = []model.Stimulus{
		{Shape: model.Sine, Target: model.TargetMu, Amplitude: 4, Frequency: 10},
		{Shape: model.Step, Target: model.TargetSigma, Amplitude: 1},
		{Shape: model.Step, Target: model.TargetPoissonRate, Amplitude: 1000},
	}
	net.Populations[0].Input.PoissonWeight = 0.1
	got := Reaches(must(theory.Resolve(context.Background(), net, 0)))[0]
	want := Range{17, 27, 2.665, math.Sqrt(3.665*3.665 + 0.2)}
	if math.Abs(got.MuLow-want.MuLow)+math.Abs(got.MuHigh-want.MuHigh)+math.Abs(got.SigmaLow-want.SigmaLow)+math.Abs(got.SigmaHigh-want.SigmaHigh) > 1e-4 {
		t.Errorf("the range of the stimuli is %+v, want %+v", got, want)
	}
}
