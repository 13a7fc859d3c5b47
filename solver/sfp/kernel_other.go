//go:build !amd64 || purego

package sfp

// step advances at least the first active lanes.
func (s *scheme) step(cells []cell, x *stepIO, active int) { s.stepPortable(cells, x, active) }
