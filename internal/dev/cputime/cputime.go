// Package cputime times benchmarks by the processor. Unlike the wall time, that does not count what
// other processes take.
package cputime

import (
	"testing"

	"github.com/mesosweep/mesosweep/internal/machine"
)

// PerTurn runs the benchmark's loop, and returns the CPU seconds of the whole process per turn.
func PerTurn(b *testing.B, turn func()) float64 {
	start := machine.CPUTime()
	for b.Loop() {
		turn()
	}
	return (machine.CPUTime() - start).Seconds() / float64(b.N)
}
