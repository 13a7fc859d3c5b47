package closure

import (
	"slices"

	"github.com/mesosweep/mesosweep/solver/model"
)

// Estimate returns about how much CPU time Find takes on one modern core, and its memory. Both are
// zero for a network that it gives up on at once.
func Estimate(r model.Resolved) (cpuSeconds float64, bytes int64) {
	// Measured on the networks of the validation suite.
	const (
		secondsPerUpdate = 1e-9 // of one neuron or one of its channels, in one step
		secondsPerBin    = 2e-8 // of a table's row, for filling it and for its Fourier transform
		bytesPerSpike    = 16   // a train is held as recorded and as periodic, with room to grow
		bytesForFit      = 16 << 20
	)
	if len(r.FixedPoint) != len(r.Network.Populations) {
		return 0, 0
	}
	it, err := newIteration(r)
	if err != nil {
		return 0, 0
	}
	const rounds = startRounds + averagedRounds
	var tables, trains int64
	first, later := it.sizes(1), it.sizes(rounds)
	for _, i := range it.heads() {
		c, size := it.Classes[i], later[i]
		neurons := float64(startRounds*first[i] + averagedRounds*size)
		channels := len(slices.DeleteFunc(slices.Clone(c.Channels), func(ch channel) bool { return ch.Common }))
		cpuSeconds += secondsPerUpdate*neurons*float64((1+len(c.Channels))*(it.clock.steps()+it.clock.warmup)) +
			secondsPerBin*float64(rounds*channels*tableRows*it.clock.bins)
		tables = max(tables, int64(channels*3*tableRows)*int64(it.clock.steps()))
		trains += int64(bytesPerSpike * float64(size) * c.State.Rate * it.clock.seconds())
	}
	// The garbage collector lets one round's tables stand while the next are filled.
	return cpuSeconds, 2*tables + trains + bytesForFit
}
