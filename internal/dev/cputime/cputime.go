//go:build unix

// Package cputime times benchmarks by the processor. Unlike the wall time, that does not count what
// other processes take.
package cputime

import (
	"syscall"
	"testing"
)

// PerTurn runs the benchmark's loop, and returns the CPU seconds of the whole process per turn.
func PerTurn(b *testing.B, turn func()) float64 {
	start := used(b)
	for b.Loop() {
		turn()
	}
	return (used(b) - start) / float64(b.N)
}

func used(b *testing.B) float64 {
	var usage syscall.Rusage
	if err := syscall.Getrusage(syscall.RUSAGE_SELF, &usage); err != nil {
		b.Fatal(err)
	}
	return float64(usage.Utime.Nano()+usage.Stime.Nano()) / 1e9
}
