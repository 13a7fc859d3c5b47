package config

import (
	"path/filepath"
	"slices"
	"testing"
)

func TestSettingsKnowTheFilesThatTheyCameFrom(t *testing.T) {
	inFolder(t, "a/settings.yaml", "name: shared\nnetwork: net.yaml\n",
		"a/net.yaml", "populations:\n  - {name: E, n: 100, mu-ext: 19, sigma-ext: 3}\nprojections:\n  - {from: E, to: E, k: 10, j: j.csv}\n",
		"a/j.csv", ",E\nE,0.1\n", "points.csv", "seed\n1\n2\n")
	for flags, fromFile := range map[string]bool{"": true, " --name mine": false} {
		s, err := loadScope(everywhere, "--config a/settings.yaml --points points.csv"+flags)
		if err != nil {
			t.Fatal(err)
		}
		want := []string{"a/settings.yaml", filepath.Join("a", "net.yaml"), "points.csv", filepath.Join("a", "j.csv")}
		if !slices.Equal(s.Files(), want) || s.NameIsFromFile != fromFile {
			t.Errorf("the files are %v, and the name is from one: %v", s.Files(), s.NameIsFromFile)
		}
	}
}
