//go:build !purego

package sfp

import "golang.org/x/sys/cpu"

// step advances at least the first active lanes.
func (s *scheme) step(cells []cell, x *stepIO, active int) {
	if cpu.X86.HasAVX2 {
		stepAVX2(s, cells, x)
	} else {
		s.stepPortable(cells, x, active)
	}
}

// stepAVX2 is stepLane for all four lanes at once.
//
//go:noescape
func stepAVX2(s *scheme, cells []cell, x *stepIO)
