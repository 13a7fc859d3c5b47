// Package limits measures what bounds the spiking engine's kernels on a machine: the rate of scattered
// stores, of reads from memory, and of vector arithmetic. Only benchmarks use it.
package limits

import (
	"testing"
	"time"
)

// Measure reports the nanoseconds per item of the fastest pass. A pass should take well under a
// millisecond, so that some run undisturbed even on a loaded machine.
func Measure(b *testing.B, items int, item string, pass func()) {
	best := time.Hour
	for b.Loop() {
		start := time.Now()
		pass()
		best = min(best, time.Since(start))
	}
	b.ReportMetric(float64(best.Nanoseconds())/float64(items), "ns/"+item)
}
