package recording

import "github.com/mesosweep/mesosweep/internal/param"

// everyTrial stands for the trial of intervals that name none.
const everyTrial = absent

// schedule holds intervals by trial.
type schedule map[int]intervals

func (s schedule) of(trial int) (_ intervals, known bool) {
	if all, known := s[everyTrial]; known {
		return all, true
	}
	own, known := s[trial]
	return own, known
}

// observation says when the recording counts, as --observed and --exclude state it.
type observation struct {
	observed, excluded []schedule           // a bin counts if it is in all of the first and none of the second
	neurons            []map[int64]schedule // by population; nil unless its neurons have intervals of their own
	namesTrials        bool
	known              map[int]intervals // the answers of during
}

// during returns the bins of a trial that count.
func (o *observation) during(trial int) (intervals, error) {
	if bins, known := o.known[trial]; known {
		return bins, nil
	}
	bins := intervals{always}
	for _, s := range o.observed {
		observed, known := s.of(trial)
		if !known {
			return nil, param.Errorf("--observed does not list every trial: label its trials as the recording does, or with --trials by the files' positions from 1")
		}
		bins = bins.intersect(observed...)
	}
	for _, s := range o.excluded {
		excluded, _ := s.of(trial)
		bins = bins.intersect(excluded.complement()...)
	}
	o.known[trial] = bins
	return bins, nil
}

// includes reports whether a spike in a bin counts.
func (o *observation) includes(s spike, bin int64) (bool, error) {
	if o.observed == nil && o.excluded == nil {
		return true, nil
	}
	if neurons := o.neurons[s.population]; neurons != nil {
		if neurons[s.neuron] == nil {
			return false, param.Errorf("a neuron fires that --observed does not list: give every neuron a row, and name it as the recording does")
		}
		if own, _ := neurons[s.neuron].of(int(s.trial)); !own.contains(bin) {
			return false, nil
		}
	}
	bins, err := o.during(int(s.trial))
	return bins.contains(bin), err
}
