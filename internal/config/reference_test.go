package config

import (
	"bytes"
	"flag"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/santhosh-tekuri/jsonschema/v6"
	"go.yaml.in/yaml/v3"
)

var update = flag.Bool("update", false, "rewrite the generated files in docs and python")

func TestGeneratedFilesAreCurrent(t *testing.T) {
	for name, want := range map[string]string{
		"docs/reference/parameters.md": Reference(), "docs/campaign.schema.json": string(Schema()), "python/mesosweep/_options.py": pythonOptions(),
	} {
		path := filepath.Join("..", "..", name)
		if *update {
			write(t, path, want)
		}
		if got, err := os.ReadFile(path); err != nil || string(got) != want {
			t.Errorf("%s is out of date: run this test with -update (%v)", path, err)
		}
	}
	for _, o := range allOptions {
		if !strings.Contains(Reference(), "| `--"+o.Name+"` |") {
			t.Errorf("the page lacks %s", o.Name)
		}
	}
}

// withCommentedKeys returns the starter file with the settings that it only suggests switched on.
func withCommentedKeys() string {
	return regexp.MustCompile(`(?m)^# ([a-z]+:|  - )`).ReplaceAllString(Starter(), "$1")
}

func referenceNetwork() string { return yamlBlocks(Reference())[0] }

func TestDocumentedFilesLoad(t *testing.T) {
	inFolder(t, "starter.yaml", Starter(), "full.yaml", withCommentedKeys(), "page.yaml", referenceNetwork())
	for args, want := range map[string]string{
		"--config starter.yaml": "default kj=10 kj=12",
		"--config starter.yaml --neuron qif --j 0.001 --mu-ext 9 --sigma-ext 4": "j=0.001_mu-ext=9_sigma-ext=4_neuron=qif",
		"--config full.yaml --kj 7 --stimulus none":                             "kj=7",
		"--network page.yaml": "refractory=2_E.mu=18 refractory=2_E.mu=20",
	} {
		if c, warnings, err := tryCampaign(args); err != nil || len(warnings) > 0 || labels(c) != want {
			t.Errorf("%s: %s, %v, %v", args, labels(c), warnings, err)
		}
	}
}

func TestSchemaTellsGoodFilesFromBad(t *testing.T) {
	document, err := jsonschema.UnmarshalJSON(bytes.NewReader(Schema()))
	if err != nil {
		t.Fatal(err)
	}
	compiler := jsonschema.NewCompiler()
	if err := compiler.AddResource("campaign.json", document); err != nil {
		t.Fatal(err)
	}
	compiled := compiler.MustCompile("campaign.json")
	valid := map[string]bool{
		Starter(): true, withCommentedKeys(): true, referenceNetwork(): true, "mu_ext: 5:9:1": true,
		"sigam: 2": false, "tau: -1": false, "neuron: lfi": false, "n: 1.5": false, "populations: [{name: E, kj: 5}]": false,
	}
	examples, _ := filepath.Glob("../../examples/*.yaml")
	for _, path := range examples {
		text, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		valid[string(text)] = true
	}
	for text, want := range valid {
		var file map[string]any
		if err := yaml.Unmarshal([]byte(text), &file); err != nil {
			t.Fatal(err)
		}
		if err := compiled.Validate(file); (err == nil) != want {
			t.Errorf("%.80q: %v", text, err)
		}
	}
}
