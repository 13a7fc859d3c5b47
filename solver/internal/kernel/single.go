package kernel

// Single is one step of linear neurons whose synapses all have the same exponential current, as in the cortical
// models of Potjans and Diesmann (2014) and their successors. It takes the weights of one ring, and Poisson spikes.
type Single struct {
	Channel          Channel
	PoissonWeight    float32
	Push             float32 // what the constant input adds
	Bias, Leak, Gain float32 // see Relax
}

// RelaxSingle gives the result of the kernels that its Go version calls. The vector version does so in
// a single pass, and leaves out s.Kick and s.Gain.
func (s *Strip) RelaxSingle(p *Single, v, charge, weights []float32, poisson []uint32) {
	n := len(s.Push[:len(v)])
	if isWide(n) {
		relaxSingleAVX512(s, v, p, &charge[:n][0], &weights[:n][0], &poisson[:n][0])
		return
	}
	if Vector {
		relaxSingleAVX2(s, v, p, &charge[:n][0], &weights[:n][0], &poisson[:n][0])
		return
	}
	for i := range n {
		s.Push[i], s.Gain[i], s.Kick[i] = p.Push, p.Gain, weights[i]
	}
	AddWideCounts(s.Kick[:n], poisson, p.PoissonWeight)
	p.Channel.Step(charge[:n], s.Kick[:], s.Push[:], nil)
	s.Relax(v, &s.Push, &s.Gain, p.Bias, p.Leak)
}
