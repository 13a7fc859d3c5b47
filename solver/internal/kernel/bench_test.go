package kernel

import (
	"testing"

	"github.com/mesosweep/mesosweep/solver/internal/limits"
)

// BenchmarkKernels times each kernel on data that is in the cache.
func BenchmarkKernels(b *testing.B) {
	const repeats, rowLength, denseTargets = 64, 400, 2048
	r, noise := seeded(1), seededNoise(1)
	s, v := randomStrip(r, StripSize)
	v = v[:StripSize]
	counts, wide, curve := make([]uint8, StripSize), make([]uint32, StripSize), &Curve{Low: -4, PerMV: Pieces / 8}
	var poisson Poisson
	poisson.SetMean(2)
	delivery, ring, rows := new(SpikeDelivery), &Ring{Low: make([]uint8, 1<<16)}, randomRows(r, []int{rowLength, rowLength, rowLength}, 1<<14)
	sources, turn := []uint32{0, 1, 2}, 0
	pair, jumps := &Pair{Channels: [2]Channel{{0.1, 0.05, 1}, {0.1, 0.05, 1}}, Leak: 0.1, Gain: 1}, []Jumps{{4, 0.1}, {5, -0.5}, {7, 0.1}}
	dense, denseRing, volley := DenseRows{Bits: make([]uint8, denseTargets/8)}, &Ring{Low: make([]uint8, denseTargets)}, make([]uint32, 30)
	charges := [2][]float32{make([]float32, StripSize), make([]float32, StripSize)}
	weighted := []WeightedRow{{Sums: make([]float32, 1<<12), Unit: 1}}
	for range rowLength {
		weighted[0].Synapses = append(weighted[0].Synapses, r.Uint32())
	}
	single := &Single{Channel: Channel{0.1, 0.05, 1}, Push: -0.1, Leak: 0.1, Gain: 1}
	generator, targets := new(Generator), &Targets{Sums: make([]float32, 1<<12), Factors: new([WeightLevels]float32)}
	generated := make([]GeneratedRow, 64)
	for i := range generated {
		generated[i] = GeneratedRow{r.Uint32(), r.Uint32() | 1, 24}
	}
	kernels := []struct {
		name, item string
		items      int
		run        func()
	}{
		{"normals", "neuron", StripSize, func() { noise.Normals(s.Noise[:]) }},
		{"poisson", "neuron", StripSize, func() { poisson.Draw(noise, wide) }},
		{"add-counts", "neuron", StripSize, func() { AddCounts(s.Up[:], counts, 0.1) }},
		{"propagate", "neuron", StripSize, func() { s.Propagate(v, &Propagator{Gain: 1, Leak: 0.5, Spread: 0.1}) }},
		{"relax-curved", "neuron", StripSize, func() { s.RelaxCurved(v, &s.Kick, &s.Gain, curve) }},
		{"channel", "neuron", StripSize, func() { (&Channel{0.1, 0.05, 1}).Step(s.Kick[:], s.Up[:], s.Push[:], nil) }},
		{"adapt", "neuron", StripSize, func() { (&Adaptation{Rate: 0.01, Offset: 1}).Step(s.Kick[:], v, s.Push[:]) }},
		{"shunt", "neuron", StripSize, func() { s.Shunt(v, &s.Push, 0.01) }},
		{"relax", "neuron", StripSize, func() { s.Relax(v, &s.Up, &s.Down, 0, 0.5) }},
		{"relax-pair", "neuron", StripSize, func() { s.RelaxPair(pair, -0.1, v, charges[0], charges[1], counts, counts) }},
		{"relax-single", "neuron", StripSize, func() { s.RelaxSingle(single, v, charges[0], s.Up[:], wide) }},
		{"deliver-generated", "synapse", 24 * len(generated), func() { generator.Deliver(generated, targets) }},
		{"propagate-counts", "neuron", StripSize, func() {
			s.PropagateCounts(v, &Counts{Up: counts, Down: counts, Poisson: wide}, &Propagator{Gain: 1, Drive: -0.1, Leak: 0.1})
		}},
		{"follow-jumps", "neuron", 1, func() { noise.FollowJumps(&JumpPath{V: -0.3, Drift: -0.1, Leak: 0.005}, jumps) }},
		{"deliver-dense", "pair", len(volley) * denseTargets, func() { delivery.DeliverDense(denseRing, dense, denseTargets, volley) }},
		{"deliver-weighted", "synapse", rowLength, func() { DeliverWeighted(weighted) }},
		{"mark", "neuron", StripSize, func() { s.Mark(v, &Barrier{Side: -1, Limit: 0.01}) }},
		{"deliver", "synapse", len(sources) * rowLength, func() { turn++; delivery.Deliver(ring, rows, sources, turn%64) }},
	}
	defer func() { Vector = hasAVX2 }()
	for _, k := range kernels {
		for _, version := range []string{"go", "avx2"} {
			if Vector = version == "avx2"; Vector && !hasAVX2 {
				continue
			}
			b.Run(k.name+"/"+version, func(b *testing.B) {
				fill(r, v, -2, -1) // the kernel before may have left denormal numbers
				limits.Measure(b, repeats*k.items, k.item, func() {
					for range repeats {
						k.run()
					}
				})
			})
		}
	}
}
