//go:build !amd64 || purego

package sfp

// step advances the block's densities under its stepIO.
func (b *block) step() { b.stepPortable() }

// sumLongRun sums the taps for each step of the run that begins now.
func sumLongRun(sums *[longRun]float64, taps []tap, past []float64, now int) {
	sumLongRunPortable(sums, taps, past, now)
}
