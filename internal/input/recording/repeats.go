package recording

// repeats notices a file that holds its spikes twice, or several runs one after another. Either
// would multiply the rate, and shows only in the order of each neuron's times.
type repeats struct {
	neurons             map[int64]*lastSpike
	spikes, ties, falls int
	neuronsThatRepeat   int
}

// lastSpike is where the spikes of one neuron have got to.
type lastSpike struct {
	spike
	earliest int64 // since its times last fell
	covered  span  // by the spikes before its times last fell
	repeats  bool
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
		last = &lastSpike{earliest: s.time, covered: emptySpan}
		r.neurons[s.neuron] = last
	case last.file != s.file || last.trial != s.trial || last.population != s.population:
		last.earliest, last.covered = s.time, emptySpan
	case s.time == last.time:
		r.ties++
	case s.time < last.time:
		r.falls++
		last.earliest, last.covered = s.time, span{last.earliest, last.time}
	}
	// Pieces of one recording may come in any order, but do not cover each other.
	if s.time >= last.covered.first && s.time <= last.covered.last && !last.repeats {
		last.repeats = true
		r.neuronsThatRepeat++
	}
	last.spike = s
}

func (r *repeats) check() error {
	// In a shuffled file, half of all times fall.
	isInOrder := r.falls < r.spikes/5
	switch {
	case r.ties >= minEvidence && r.ties > r.spikes/4:
		return Ambiguous("%d spikes repeat the neuron and the time of another, and would count again: remove the double rows, or save the times with more digits", r.ties)
	case isInOrder && r.neuronsThatRepeat > len(r.neurons)/2:
		return Ambiguous("the times of most neurons start again within one file. If it holds several runs, give it a column of trials; if it holds one run twice, remove the copy; if these are all different spikes of one run, sort the rows by time")
	}
	return nil
}
