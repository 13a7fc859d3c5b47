package kernel

// Counts is the most usual input of neurons that have jumps and no Gaussian noise: the spikes of
// one excitatory and one inhibitory ring, and excitatory Poisson spikes.
type Counts struct {
	Up, Down                      []uint8
	Poisson                       []uint32
	UpSize, DownSize, PoissonSize float32 // none is negative
}

// PropagateCounts takes such neurons through one step, and marks those that may have reached the
// threshold. The vector version does so in a single pass, and fills only s.Before and s.Marks.
func (s *Strip) PropagateCounts(v []float32, c *Counts, p *Propagator) {
	n := len(s.Before[:len(v)])
	c.Up, c.Down, c.Poisson = c.Up[:n], c.Down[:n], c.Poisson[:n]
	if Vector {
		propagateCountsAVX2(s, v, c, p)
		return
	}
	clear(s.Noise[:n])
	clear(s.Up[:n])
	clear(s.Down[:n])
	AddCounts(s.Up[:n], c.Up, c.UpSize)
	AddCounts(s.Down[:n], c.Down, c.DownSize)
	AddWideCounts(s.Up[:n], c.Poisson, c.PoissonSize)
	s.Propagate(v, p)
	s.Mark(v, &Barrier{Side: -1, Jumps: 1})
}
