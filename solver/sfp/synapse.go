package sfp

import "math"

// synapse is a link for a given step. Its exponential filter is integrated exactly for a source
// whose rate is constant within each step.
type synapse struct {
	link
	lag        int
	next, mean mix // the filter's state at the end of the step, and its mean over the step
}

// mix weighs the filter's state and the source's rates lag and lag+1 steps ago.
type mix struct{ state, newer, older float64 }

func newSynapse(l link, step float64) synapse {
	delay := lagOf(l.delayMin, step)
	s := synapse{link: l, lag: delay.whole, mean: mix{0, 1 - delay.late, delay.late}}
	if l.delayTau == 0 {
		return s
	}
	steps := l.delayTau / step
	lost, newer := -math.Expm1(-1/steps), -math.Expm1(-(1-delay.late)/steps)
	s.next = mix{1 - lost, newer, lost - newer}
	// What arrives and does not stay in the filter has passed through it.
	s.mean = mix{steps * lost, s.mean.newer - steps*s.next.newer, s.mean.older - steps*s.next.older}
	return s
}

// deliver advances the filter by one step and adds its output to the target's input.
func (s *synapse) deliver(state *vector, history ring, now int, target *exchange, active int) {
	newer, older := history.at(now-s.lag), history.at(now-s.lag-1)
	for lane := range min(active, lanes) {
		rate := s.mean.state*state[lane] + s.mean.newer*newer[lane] + s.mean.older*older[lane]
		state[lane] = s.next.state*state[lane] + s.next.newer*newer[lane] + s.next.older*older[lane] + trickle
		target.mu[lane] += s.mu * rate
		target.diffusion[lane] += s.diffusion * rate
	}
}

// ring holds the values of the latest steps. Its length is a power of two.
type ring []vector

// ringLength returns the length of a ring that reaches back lag+1 steps.
func ringLength(lag int) int {
	length := 2
	for length < lag+2 {
		length *= 2
	}
	return length
}

func (r ring) at(step int) *vector { return &r[step&(len(r)-1)] }
