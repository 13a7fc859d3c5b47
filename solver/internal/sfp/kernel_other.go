//go:build !amd64 || purego

package sfp

// step advances the block's densities under its stepIO.
func (b *block) step() { b.stepPortable() }
