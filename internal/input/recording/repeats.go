package recording

import "github.com/mesosweep/mesosweep/internal/warning"

// repeats notices a file that holds its spikes twice, or several runs one after another. Either
// would multiply the rate, and shows only in the order of each neuron's times.
type repeats struct {
	neurons             map[int64]*lastSpike
	spikes, ties, falls int
	neuronsThatFall     int
}

type lastSpike struct {
	spike
	hasFallen bool
}

// add takes the spikes in the order of their file.
func (r *repeats) add(s spike) {
	if s.neuron == absent {
		return
	}
	r.spikes++
	last := r.neurons[s.neuron]
	switch {
	case last == nil:
		last = &lastSpike{}
		r.neurons[s.neuron] = last
	case last.file != s.file || last.trial != s.trial || last.population != s.population:
	case s.time == last.time:
		r.ties++
	case s.time < last.time:
		r.falls++
		if !last.hasFallen {
			last.hasFallen = true
			r.neuronsThatFall++
		}
	}
	last.spike = s
}

func (r *reader) reviewRepeats() {
	seen := &r.counter.repeats
	// In a shuffled file, half of all times fall.
	isInOrder := seen.falls < seen.spikes/5
	switch {
	case seen.ties >= minEvidence && seen.ties > seen.spikes/4:
		r.warn(warning.RecordingRepeats, warning.Values{"spikes": float64(seen.ties)},
			"%d spikes repeat the neuron and the time of another, and are counted again: remove double rows, or save the times with more digits.", seen.ties)
	case isInOrder && seen.neuronsThatFall > len(seen.neurons)/2:
		r.warn(warning.RecordingRepeats, nil,
			"The times of most neurons start again within one file, and all their spikes are added up. If the file holds several runs, give it a column of trials; if it holds one run twice, remove the copy.")
	}
}
