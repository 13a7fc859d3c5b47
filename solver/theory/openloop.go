package theory

// OpenLoop is what a population does at one frequency, if its input is kept apart from its output.
// Its own adaptation is included.
type OpenLoop struct {
	// Spectrum is that of one neuron's spike train, over the rate. It is 1 for a silent population.
	Spectrum float64
	// ToMu and ToVariance are the rate's responses, in Hz/mV and in Hz/mV².
	ToMu, ToVariance complex128
	// Gains holds the rate's response to the source of each projection onto the population, without the
	// terminal, the delays and the synaptic filter. Its keys index Network.Projections, and a silent source has none.
	Gains map[int]complex128
}

// OpenLoop returns how each population responds at freq Hz, with the network's Correction if it has one.
func (l *Linear) OpenLoop(freq float64) []OpenLoop {
	w := l.newLoop()
	w.evaluateGroups(freq)
	open, incoming := make([]OpenLoop, len(l.members)), make([]int, len(l.members))
	for i := range l.links {
		incoming[l.links[i].to]++
	}
	for i, members := range l.members {
		o, rate := &open[i], 0.0
		for _, m := range members {
			t := &w.transfers[m.group]
			rate += m.share * l.groups[m.group].rate
			o.ToVariance += scale(m.share, t.toVariance/t.survival)
		}
		o.ToMu, o.Spectrum, o.Gains = w.toMu(i), 1, make(map[int]complex128, incoming[i])
		if rate > 0 {
			o.Spectrum = w.noise(i, freq) / rate
		}
	}
	for i := range l.links {
		k := &l.links[i]
		mean, square := k.terminal.Amounts(k.sourceRate)
		open[k.to].Gains[k.projection] = w.gain(k, angular(freq), complex(square/mean, 0)) / w.survival(k.to)
	}
	return open
}
