//go:build !purego

package limits

import (
	"testing"

	"golang.org/x/sys/cpu"
)

func BenchmarkVectorArithmetic(b *testing.B) {
	if !cpu.X86.HasAVX2 {
		b.Skip("no AVX2")
	}
	const rounds = 10_000
	Measure(b, rounds*operationsPerRound, "instruction", func() { multiplyAndAdd(rounds) })
}
