package sfp

import "github.com/mesosweep/mesosweep/internal/synapse"

// link is a projection with its kernel discretised for the step.
type link struct {
	synapse.Link
	synapse.Filter
}

// deliver advances the kernel's state by one step and adds its output to the target's input (Eq. 3).
func (l *link) deliver(state *vector, history ring, now int, target *stepIO, active int) {
	newer, older := history.at(now-l.Lag), history.at(now-l.Lag-1)
	for lane := range min(active, lanes) {
		rate := l.Mean.State*state[lane] + l.Mean.Newer*newer[lane] + l.Mean.Older*older[lane]
		state[lane] = l.Next.State*state[lane] + l.Next.Newer*newer[lane] + l.Next.Older*older[lane] + denormalGuard
		target.mu[lane] += l.Mu * rate
		target.diffusion[lane] += l.Variance / 2 * rate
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
