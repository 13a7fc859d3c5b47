//go:build !purego

package sfp

import "golang.org/x/sys/cpu"

// step advances the block's densities under its stepIO.
func (b *block) step() {
	if cpu.X86.HasAVX2 {
		stepAVX2(b)
	} else {
		b.stepPortable()
	}
}

// stepAVX2 is stepLane for all four lanes at once.
//
//go:noescape
func stepAVX2(b *block)

// sumLongRun sums the taps for each step of the run that begins now.
func sumLongRun(sums *[longRun]float64, taps []tap, past []float64, now int) {
	if cpu.X86.HasAVX2 {
		sumLongRunAVX2(sums, taps, past, now)
	} else {
		sumLongRunPortable(sums, taps, past, now)
	}
}

//go:noescape
func sumLongRunAVX2(sums *[longRun]float64, taps []tap, past []float64, now int)
