package kernel

// Vector reports whether the AVX2 versions are in use. Only tests and benchmarks change it.
var Vector = hasAVX2

// vectorPart returns how many of n elements the vector version takes.
func vectorPart(n int) int {
	if !Vector {
		return 0
	}
	return n - n%Lanes
}

// Normals fills dst, whose length is a multiple of Batch, with standard normal variates.
func (n *Noise) Normals(dst []float32) {
	if Vector {
		normalsAVX2(n, dst)
	} else {
		normalsGo(n, dst)
	}
}

// Draw fills counts, whose length is a multiple of Batch, with variates.
func (p *Poisson) Draw(n *Noise, counts []uint32) {
	const maxThresholds = 512 // beyond this, a search beats comparing with each
	if Vector && len(counts) > 0 && len(p.thresholds) > 0 && len(p.thresholds) <= maxThresholds {
		poissonAVX2(n, counts, p)
	} else {
		poissonGo(n, counts, p)
	}
}

// AddWideCounts is AddCounts for counts below 2³¹.
func AddWideCounts(sums []float32, counts []uint32, weight float32) {
	n := vectorPart(len(sums))
	if n > 0 {
		addWideCountsAVX2(sums[:n], counts[:n], weight)
	}
	addCountsGo(sums[n:], counts[n:], weight)
}

// AddCounts adds weight times each count to its sum.
func AddCounts(sums []float32, counts []uint8, weight float32) {
	n := vectorPart(len(sums))
	if n > 0 {
		addCountsAVX2(sums[:n], counts[:n], weight)
	}
	addCountsGo(sums[n:], counts[n:], weight)
}

// Propagate takes the potentials through one step, and keeps the old ones in s.Before.
func (s *Strip) Propagate(v []float32, p *Propagator) {
	n := vectorPart(len(s.Before[:len(v)]))
	if n > 0 {
		propagateAVX2(v[:n], s, p)
	}
	propagateGo(v, n, s, p)
}

// Mark sets the bit in s.Marks of each neuron that may have touched the barrier on its way from
// s.Before to v. A potential that is NaN is never marked.
func (s *Strip) Mark(v []float32, b *Barrier) {
	toward, away := &s.Up, &s.Down
	if b.Side > 0 {
		toward, away = away, toward
	}
	n := vectorPart(len(s.Before[:len(v)]))
	if n > 0 {
		markAVX2(v[:n], s, toward, away, b)
	}
	markGo(v, n, s, toward, away, b)
}
