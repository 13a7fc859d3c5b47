// Package kernel has the inner loops of the spiking engine and of the closure's match. Each has a reference version in
// plain Go and, on amd64 without the tag purego, one in AVX2 that gives the same bits. Products are converted
// explicitly, so that no compiler fuses them with an addition.
//
// A strip is the neurons that are updated together, and a block those that one thread owns. A ring is a
// block's circular buffer of the spikes in flight: one slot for each coming step, and in each slot one
// position for each neuron. Potentials are counted from the threshold, and time in steps.
package kernel

// Lanes is the number of float32 in a vector. Batch is how many normal variates are made at once.
const (
	Lanes = 8
	Batch = 2 * Lanes
)

// Vector reports whether the AVX2 versions are in use. Only tests and benchmarks change it.
var Vector = hasAVX2

// vectorPart returns how many of n elements the vector version takes.
func vectorPart(n int) int {
	if !Vector {
		return 0
	}
	return n - n%Lanes
}

// isWide reports whether a kernel that also has a version in AVX-512 takes n elements with that.
func isWide(n int) bool { return Vector && hasAVX512 && n%Batch == 0 }
