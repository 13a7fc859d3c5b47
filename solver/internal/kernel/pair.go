package kernel

// Pair is one step of linear neurons with the most usual input: a constant, and two channels that
// each get the spikes of one ring. Either both channels are currents, or both are conductances.
type Pair struct {
	Channels   [2]Channel
	Weights    [2]float32 // of a spike
	Shunted    bool       // the channels are conductances
	Bias, Leak float32    // see Relax
	Gain       float32    // unless Shunted
}

// RelaxPair gives the result of the kernels that its Go version calls. The vector version does so in
// a single pass, and leaves out s.Kick and s.Gain. push is what the constant input adds.
func (s *Strip) RelaxPair(p *Pair, push float32, v, charge0, charge1 []float32, counts0, counts1 []uint8) {
	n := len(s.Push[:len(v)])
	if isWide(n) {
		relaxPairAVX512(s, v, p, &charge0[:n][0], &charge1[:n][0], &counts0[:n][0], &counts1[:n][0], push)
		return
	}
	if Vector {
		relaxPairAVX2(s, v, p, &charge0[:n][0], &charge1[:n][0], &counts0[:n][0], &counts1[:n][0], push)
		return
	}
	charges, counts := [2][]float32{charge0, charge1}, [2][]uint8{counts0, counts1}
	var conductance []float32
	if p.Shunted {
		conductance = s.Conductance[:n]
		clear(conductance)
	}
	for i := range n {
		s.Push[i], s.Gain[i] = push, p.Gain
	}
	for c := range p.Channels {
		arrivals := s.Kick[:n]
		clear(arrivals)
		AddCounts(arrivals, counts[c], p.Weights[c])
		p.Channels[c].Step(charges[c][:n], arrivals, s.Push[:], conductance)
	}
	kick := &s.Push
	if p.Shunted {
		s.Shunt(v, kick, p.Leak)
		kick = &s.Kick
	}
	s.Relax(v, kick, &s.Gain, p.Bias, p.Leak)
}
