package config

import (
	"context"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"strings"
	"testing"

	"github.com/mesosweep/mesosweep/solver/model"
	"github.com/mesosweep/mesosweep/solver/theory"
)

func TestExamplesLoadAsTheirCommentsSay(t *testing.T) {
	t.Chdir("../..")
	paths, _ := filepath.Glob("examples/*.yaml")
	if len(paths) < 5 {
		t.Fatalf("found only %v", paths)
	}
	for _, path := range paths {
		text, err := os.ReadFile(path)
		commands := regexp.MustCompile(`starter sweep (.*)`).FindAllStringSubmatch(string(text), -1)
		if err != nil || len(commands) == 0 {
			t.Fatalf("%s shows no command (%v)", path, err)
		}
		for _, command := range commands {
			if _, warnings, err := tryCampaign("--closure white " + strings.ReplaceAll(command[1], "'", "")); err != nil || len(warnings) > 0 {
				t.Errorf("%s: %v, %v", command[0], warnings, err)
			}
		}
	}
}

func TestExamplesHaveTheRatesThatTheyState(t *testing.T) {
	t.Chdir("../../examples")
	for args, rates := range map[string][]float64{
		"--config brunel.yaml":                             {37.94970},
		"--config brunel.yaml --points brunel-regimes.csv": {55.84126, 37.94970, 6.516702},
		"--config eif.yaml":                                {19.56132, 19.56132, 19.56132},
		"--config step-response.yaml":                      {19.99958},
		"--config ring.yaml":                               {19.99958},
	} {
		for i, p := range campaign(t, args).Points {
			resolved, err := theory.Resolve(context.Background(), p.Recipe.Network, p.Recipe.FixedPoint)
			if err != nil {
				t.Fatalf("%s: %v", args, err)
			}
			for _, state := range resolved.FixedPoint {
				if math.Abs(state.Rate/rates[i]-1) > 1e-4 {
					t.Errorf("%s, %s: %g Hz, want %g", args, p.Label, state.Rate, rates[i])
				}
			}
		}
	}
	points, err := theory.FixedPoints(context.Background(), campaign(t, "--config bistable.yaml").Points[0].Recipe.Network)
	if err != nil || len(points) != 3 || !points[0].Stable || points[1].Stable || !points[2].Stable {
		t.Fatalf("bistable.yaml: %+v, %v", points, err)
	}
	if low, high := points[0].States[0].Rate, points[2].States[0].Rate; math.Abs(low-4.6) > 0.05 || math.Abs(high-20) > 0.5 {
		t.Errorf("the states are at %g and %g Hz", low, high)
	}
}

func TestTheMicrocircuitIsThePublishedOne(t *testing.T) {
	t.Chdir("../../examples")
	n := campaign(t, "--config microcircuit.yaml --closure white").Points[0].Recipe.Network
	var synapses float64
	for _, p := range n.Projections {
		to := n.Populations[n.Index(p.To)].N
		inDegree, _ := p.InDegree(n.Populations[n.Index(p.From)].N, to)
		synapses += inDegree * float64(to)
	}
	if math.Round(synapses/1e5) != 2989 || len(n.Projections) != 55 {
		t.Errorf("%d projections have %g synapses, want 55 with 298.9 million", len(n.Projections), synapses)
	}

	// 87.81 pA · 0.5 ms / 250 pF is 0.17562 mV. Equal networks give equal keys, and so equal results.
	text, err := os.ReadFile("microcircuit.yaml")
	if err != nil {
		t.Fatal(err)
	}
	matrix, _ := filepath.Abs("microcircuit-p.csv")
	inMillivolts := strings.NewReplacer("87.81pA", "0.17562", "capacitance: 250pF", "", "rest: -65", "", "reset: -65", "reset: 0",
		"threshold: -50", "threshold: 15", "microcircuit-p.csv", matrix).Replace(string(text))
	inFolder(t)
	if plain := networkOf(t, inMillivolts); !reflect.DeepEqual(n.FromRest(), plain) {
		t.Errorf("in pA and pF: %+v\nin mV: %+v", n.FromRest(), plain)
	}
}

func yamlBlocks(page string) (blocks []string) {
	for _, match := range regexp.MustCompile("(?s)```yaml\n(.*?)```").FindAllStringSubmatch(page, -1) {
		blocks = append(blocks, match[1])
	}
	return blocks
}

func TestTheTranslatedScriptsLoad(t *testing.T) {
	page, err := os.ReadFile("../../docs/start/translating.md")
	if err != nil {
		t.Fatal(err)
	}
	coba := campaign(t, "--config ../../examples/coba.yaml --closure white").Points[0].Recipe.Network
	inFolder(t)
	blocks := yamlBlocks(string(page))
	nest := networkOf(t, blocks[0])
	input, inhibition := nest.Populations[1].Input, nest.Projections[2]
	if input.Mu != 2 || input.PoissonWeight != 0.1756 || input.TauSyn != 0.5 || nest.Projections[0].K != 160 ||
		inhibition != (model.Projection{From: "I", To: "E", P: 0.4, Rule: model.Bernoulli, J: -0.7024, JCV: 0.1, TauSyn: 0.5, DelayMin: 0.8}) {
		t.Errorf("NEST's script gives %+v", nest)
	}
	want := model.Projection{From: "I", To: "E", P: 0.1, Rule: model.Bernoulli, Conductance: 0.05, Reversal: -70, TauSyn: 5, DelayMin: 1}
	if pynn := networkOf(t, blocks[1]); pynn.Projections[2] != want || pynn.Populations[0].Input.Mu != 20 {
		t.Errorf("PyNN's script gives %+v", pynn)
	}
	// Without the model's name, the same script needs only the weight's unit.
	if unnamed := networkOf(t, strings.NewReplacer("iaf_psc_exp", "lif", "87.8", "87.8pA").Replace(blocks[0])); !reflect.DeepEqual(unnamed, nest) {
		t.Errorf("without its name, NEST's model is %+v", unnamed)
	}
	if brian := networkOf(t, blocks[2]); !reflect.DeepEqual(brian, coba) {
		t.Errorf("Brian2's script gives %+v\nwant %+v", brian, coba)
	}
	if n := networkOf(t, yamlBlocks(Reference())[2]); n.Projections[2].J != -0.5 {
		t.Errorf("the manual's variables give %+v", n)
	}
}
