package theory

import "slices"

// loop is the workspace in which I − L(s) is put together, for the matrix L of loop gains (see Linear).
// Each row is multiplied by its population's survival (see transfer), since the responses have poles
// where that vanishes. A loop holds one value of s at a time, and serves one goroutine.
type loop struct {
	*Linear
	transfers []transfer   // per distinct group
	spectra   []float64    // per distinct group, over its rate
	kernels   []complex128 // per distinct delay
	gains     []complex128 // per link: without its kernel, and times its target's survival
}

func (l *Linear) newLoop() *loop {
	return &loop{
		Linear: l, transfers: make([]transfer, len(l.groups)), spectra: make([]float64, len(l.groups)),
		kernels: make([]complex128, len(l.delays)), gains: make([]complex128, len(l.links)),
	}
}

// newPattern returns that of I − L, with room for the given pairs of populations too.
func (l *Linear) newPattern(pairs [][2]int) *pattern {
	return newPattern(len(l.members), func(join func(i, j int)) {
		for i := range l.links {
			join(l.links[i].to, l.links[i].from)
		}
		for _, pair := range pairs {
			join(pair[0], pair[1])
		}
	})
}

func (l *Linear) newSystem() system {
	if l.isLarge() {
		return l.newPattern(nil).newSparse()
	}
	return newMatrix(len(l.members))
}

// inert stands for a group that takes no part in the loop.
var inert = transfer{survival: 1, gauge: 1}

// survival returns the factor on a population's row of the system: the survival of its first group.
func (w *loop) survival(population int) complex128 {
	return w.transfers[w.members[population][0].group].survival
}

// weight returns the factor that turns the transfer of a population's k-th group into its part of the row.
func (w *loop) weight(population, k int) complex128 {
	m := w.members[population][k]
	if k == 0 {
		return complex(m.share, 0)
	}
	return scale(m.share, w.survival(population)/w.transfers[m.group].survival)
}

// evaluateLinks sets the kernels and the gains, given the transfers at s.
func (w *loop) evaluateLinks(s complex128) {
	for i := range w.delays {
		w.kernels[i] = w.delays[i].Transform(s)
	}
	for i := range w.links {
		k := &w.links[i]
		if !k.terminal.HasState() {
			w.gains[i] = w.gain(k, s, 1)
			continue
		}
		sent, sentSquare := k.terminal.Transfer(k.sourceRate, s)
		w.gains[i] = w.gain(k, s, sentSquare/sent) * sent
	}
}

// assemble sets a system to diag(survival) · (I − L), after evaluateLinks.
func (w *loop) assemble(into system) {
	into.clear()
	for i := range w.members {
		into.add(i, i, w.survival(i))
	}
	for i := range w.links {
		k := &w.links[i]
		into.add(k.to, k.from, -(w.kernels[k.delay] * w.gains[i]))
	}
}

// assembleScaled sets a system to diag(factors) · (I − L).
func (w *loop) assembleScaled(into system, factors []complex128) {
	into.clear()
	onLinks := make([]complex128, len(factors))
	for i, factor := range factors {
		into.add(i, i, factor)
		onLinks[i] = -factor / w.survival(i)
	}
	for i := range w.links {
		k := &w.links[i]
		into.add(k.to, k.from, w.kernels[k.delay]*w.gains[i]*onLinks[k.to])
	}
}

// gain returns the response of a link's target to what its terminal sends, summed over the target's groups.
// The squares of the amounts change by so many times as much as the amounts.
func (w *loop) gain(k *link, s, squares complex128) (gain complex128) {
	var addedMu, lag complex128
	if w.correction != nil {
		addedMu = w.correction.Projections[k.projection].Transform(scale(1e-3, s))
		lag = scale(1e-3*w.correction.Lag(k.projection), s)
	}
	for i, c := range k.couplings {
		t := &w.transfers[w.members[k.to][i].group]
		fromVariance := scale(c.Variance, t.toVariance)
		if squares != 1 {
			fromVariance *= squares
		}
		if lag != 0 {
			fromVariance /= 1 + lag
		}
		gain += w.weight(k.to, i) * ((complex(c.Mu, 0)+addedMu)*t.toMu + fromVariance)
	}
	return gain
}

// evaluateGroups sets the transfers and the spectra at a real frequency.
func (w *loop) evaluateGroups(freq float64) {
	for i, g := range w.groups {
		w.transfers[i] = inert
		if g.rate > 0 {
			w.transfers[i], w.spectra[i] = g.spectrum(freq)
		}
	}
}

// factoriseAt evaluates everything at a real frequency, and factorises the system.
func (w *loop) factoriseAt(freq float64, into system) {
	w.evaluateGroups(freq)
	w.evaluateLinks(angular(freq))
	w.assemble(into)
	into.factorise()
}

// factoriseUnscaled is factoriseAt for I − L itself. The survival of a nearly silent population is so large that
// its square would overflow.
func (w *loop) factoriseUnscaled(freq float64, into system) {
	w.evaluateGroups(freq)
	w.evaluateLinks(angular(freq))
	w.assembleScaled(into, slices.Repeat([]complex128{1}, len(w.members)))
	into.factorise()
}

// noise returns N times the spectrum of a population's rate without coupling, after evaluateGroups.
func (w *loop) noise(population int, freq float64) (power float64) {
	for _, m := range w.members[population] {
		power += m.share * w.groups[m.group].rate * w.spectra[m.group]
	}
	if w.correction != nil {
		power *= norm(w.correction.Eta[population].Transform(angular(freq / 1000)))
	}
	return power
}

// toMu returns the response of a population's rate to its mu, given the transfers.
func (w *loop) toMu(population int) (response complex128) {
	for _, m := range w.members[population] {
		t := &w.transfers[m.group]
		response += scale(m.share, t.toMu/t.survival)
	}
	return response
}
