package main

import (
	"os"
	"path/filepath"
	"testing"
)

func TestTheExamplesHoldWhatIsGenerated(t *testing.T) {
	for name, want := range files() {
		if got, err := os.ReadFile(filepath.Join("../../../examples", name)); err != nil || string(got) != want {
			t.Errorf("%s is out of date (%v): run go run ./internal/dev/connectome examples", name, err)
		}
	}
}
