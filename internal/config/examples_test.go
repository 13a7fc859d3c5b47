package config

import (
	"math"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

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
			if _, warnings, err := tryCampaign(strings.ReplaceAll(command[1], "'", "")); err != nil || len(warnings) > 0 {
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
			resolved, err := theory.Resolve(p.Recipe.Network, p.Recipe.FixedPoint)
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
	points, err := theory.FixedPoints(campaign(t, "--config bistable.yaml").Points[0].Recipe.Network)
	if err != nil || len(points) != 3 || !points[0].Stable || points[1].Stable || !points[2].Stable {
		t.Fatalf("bistable.yaml: %+v, %v", points, err)
	}
	if low, high := points[0].States[0].Rate, points[2].States[0].Rate; math.Abs(low-4.6) > 0.05 || math.Abs(high-20) > 0.5 {
		t.Errorf("the states are at %g and %g Hz", low, high)
	}
}
