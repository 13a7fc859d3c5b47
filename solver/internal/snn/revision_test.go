package snn

import (
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"os"
	"testing"

	"github.com/mesosweep/mesosweep/internal/portable"
	"github.com/mesosweep/mesosweep/solver/model"
)

// The first release wrote the snapshot after 0.1 s, and gave the hash for the 0.2 s that follow.
func TestARunGoesOnByTheMethodThatBeganIt(t *testing.T) {
	neuron := model.Neuron{Kind: model.LIF, Tau: 20, Threshold: 20, Reset: 10, Refractory: 2}
	r := model.Resolved{
		Network: model.Network{
			Populations: []model.Population{{Name: "I", N: 300, Neuron: neuron, Input: model.Input{PoissonRate: 20_000, PoissonWeight: 0.1}}},
			Projections: []model.Projection{{From: "I", To: "I", K: 40, J: -0.5, DelayMin: 1.5}},
		},
		FixedPoint: []model.State{{Rate: 50, Mu: 20, Sigma: 4}},
	}
	state, hash := must(os.ReadFile("testdata/revision1.state"))(t), sha256.New()
	for range 2 { // the second time from a snapshot of our own
		e := must(New(r, fromReset, 0, Options{}))(t)
		fresh := e.Diagnostics().Revision
		if err := e.Restore(state); err != nil || fresh != jumpRevision || e.Diagnostics().Revision != 0 {
			t.Fatalf("the revision was %d and is %d; the error is %v", fresh, e.Diagnostics().Revision, err)
		}
		if err := binary.Write(hash, binary.LittleEndian, advance(t, e, 200)[0]); err != nil {
			t.Fatal(err)
		}
		state = e.Snapshot()
	}
	if got := fmt.Sprintf("%.8x", hash.Sum(nil)); got != "6fb3551fea4cee51" && portable.Arithmetic() == "amd64" {
		t.Errorf("the hash is %s", got)
	}
}
