package client

import (
	"testing"

	"github.com/mesosweep/mesosweep/internal/temporal/protocol"
)

func TestShareDone(t *testing.T) {
	// Point 0 has ended, 1 and 2 run as a group and are half done, and 3 waits.
	progress, parts := protocol.Progress{Points: 4, Done: 1, Left: [][]int{{1, 2}, {3}}}, []float64{1}
	if byCount := shareDone(progress, parts, nil); byCount != 0.5 {
		t.Errorf("by count: %g", byCount)
	}
	if byCost := shareDone(progress, parts, []float64{1, 1, 1, 13}); byCost != 0.125 {
		t.Errorf("by cost: %g", byCost)
	}
	progress.Left = nil
	if inOrder := shareDone(progress, []float64{1.5}, []float64{1, 1, 4, 10}); inOrder != 0.25 {
		t.Errorf("by cost, in a large campaign: %g", inOrder)
	}
}
