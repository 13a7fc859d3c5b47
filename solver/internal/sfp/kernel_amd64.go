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
