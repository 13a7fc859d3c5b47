package snn

// refractoryQueue are a block's refractory neurons, in linked lists by the step in which they wake.
// Links hold a neuron's number plus one, and zero ends a list.
type refractoryQueue struct {
	heads []uint32 // by step, in a ring
	links []uint32
	phase []float32 // when in that step each wakes
}

func newRefractoryQueue(neurons int, dead float64) refractoryQueue {
	s := refractoryQueue{heads: make([]uint32, powerOfTwo(int(dead)+2))}
	if dead > 0 {
		s.links, s.phase = make([]uint32, neurons), make([]float32, neurons)
	}
	return s
}

func (s *refractoryQueue) head(step int64) *uint32 { return &s.heads[step&int64(len(s.heads)-1)] }

// sleep makes a neuron refractory until the given time, counted in steps from the start of step.
func (b *block) sleep(neuron int, step int64, until float64) {
	whole := int64(until)
	head := b.refractory.head(step + whole)
	b.refractory.links[neuron], *head = *head, uint32(neuron+1)
	b.refractory.phase[neuron] = float32(until - float64(whole))
	b.v[neuron] = nan
}

// wake takes out the neurons that wake in this step, and sets their bits in marks.
func (s *refractoryQueue) wake(step int64, marks []uint64) {
	head := s.head(step)
	for link := *head; link != 0; link = s.links[link-1] {
		marks[(link-1)/64] |= 1 << ((link - 1) % 64)
	}
	*head = 0
}
