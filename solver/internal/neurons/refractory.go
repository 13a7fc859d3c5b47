package neurons

import "math/bits"

// RefractoryQueue holds a block's refractory neurons, in linked lists by the step in which they
// wake. A link is a neuron's number plus one, and zero ends a list.
type RefractoryQueue struct {
	Heads  []uint32 // by step, in a ring
	Links  []uint32
	Phases []float32 // when in that step each neuron wakes
}

func newRefractoryQueue(neurons int, period float64) RefractoryQueue {
	q := RefractoryQueue{Heads: make([]uint32, 1<<bits.Len(uint(period)+1))}
	if period > 0 {
		q.Links, q.Phases = make([]uint32, neurons), make([]float32, neurons)
	}
	return q
}

func (q *RefractoryQueue) head(step int64) *uint32 { return &q.Heads[step&int64(len(q.Heads)-1)] }

// makeRefractory holds a neuron until the given time, counted from the start of step.
func (b *Block) makeRefractory(neuron int, step int64, until float64) {
	whole := int64(until)
	head := b.Refractory.head(step + whole)
	b.Refractory.Links[neuron], *head = *head, uint32(neuron+1)
	b.Refractory.Phases[neuron] = float32(until - float64(whole))
	b.V[neuron] = nan
}

// wake takes out the neurons that wake in this step, and sets their bits in marks.
func (q *RefractoryQueue) wake(step int64, marks []uint64) {
	head := q.head(step)
	for link := *head; link != 0; link = q.Links[link-1] {
		marks[(link-1)/64] |= 1 << ((link - 1) % 64)
	}
	*head = 0
}
