package recording

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/mesosweep/mesosweep/internal/param"
	"github.com/mesosweep/mesosweep/internal/warning"
)

// markRecorded notes a neuron that a file declares to be recorded, whether or not it fires.
func (r *reader) markRecorded(population int, neuron int64) {
	t := &r.counter.populations[population]
	if len(t.trials) == 0 && r.Populations[population].N > 0 {
		t.groups = subsetGroups // the list may turn out shorter than the population
	}
	t.listed[neuron] = true
}

// setSizes decides how many neurons the rate of each population is the mean of. It leaves that 0
// for a population that was not recorded.
func (r *reader) setSizes(files []file, stretches []stretch) error {
	for i := range r.Populations {
		p, t, a := &r.Populations[i], &r.counter.populations[i], &r.result.Populations[i]
		if t.spikes == 0 && len(t.listed) == 0 && !slices.ContainsFunc(files, func(f file) bool { return f.population == i }) {
			continue
		}
		if len(t.listed) > 0 && !p.isStated {
			p.recorded = len(t.listed)
		}
		if neurons := r.counter.observedNeurons(i, stretches); neurons != nil {
			p.recorded = len(neurons)
			if slices.ContainsFunc(neurons, func(n observedNeuron) bool { return n.bins < r.result.totalBins() }) {
				a.intermittent = len(neurons)
			}
		}
		a.Spikes, a.Fired = t.spikes, len(t.neurons)
		a.Recorded = cmp.Or(p.recorded, p.N, a.Fired)
		a.Size = cmp.Or(p.N, a.Recorded)
		if err := r.checkSize(*p, t, a); err != nil && len(r.Populations) > 1 {
			return fmt.Errorf("in %s: %w", p.Name, err)
		} else if err != nil {
			return err
		}
	}
	return nil
}

// checkSize asks wherever the neurons that fire are not those that the rate would be divided by.
func (r *reader) checkSize(p Population, t *tally, a *Activity) error {
	flag, advice := "--recorded ", ""
	if len(r.Populations) > 1 {
		flag += p.Name + "="
	}
	if r.unassigned > 0 {
		advice = ". Other neurons belong to no population, so check where the ranges of --population begin"
	}
	switch {
	case a.Recorded == 0:
		return param.Errorf("the spikes name no neurons: give their number with --n")
	case a.intermittent > 0 && r.Stimulated:
		return Ambiguous("the neurons are observed at different times, so their mean is no response to the stimulus: choose a time that they share with --from and --to")
	case a.intermittent == 0 && len(r.trials) > 1 && (!p.isStated || a.Fired > a.Recorded) && t.hasOtherNeuronsInEachTrial():
		return Ambiguous("most neurons fire in one trial only, so it is unclear how many each trial has: if all were recorded in every trial, give %s%d; if not, number them alike in all trials, or give --observed with a table of trial, neuron, start_s and stop_s", flag, a.Fired)
	case max(a.Fired, a.Recorded) > p.N && p.N > 0:
		return Ambiguous("the recording has %d neurons, but n = %d. If they are all one population, give --n %d or its true size; if not, say which belong to it, as in --population %s=FIRST-LAST",
			max(a.Fired, a.Recorded), p.N, max(a.Fired, a.Recorded), p.Name)
	case a.Fired > a.Recorded:
		return Ambiguous("%d neurons fired, but %d are said to be recorded: give %s%d or more, or choose some with --population %s=FIRST-LAST", a.Fired, a.Recorded, flag, a.Fired, p.Name)
	case a.Fired > 0 && p.recorded == 0 && !t.couldBeSilent(a.Recorded-a.Fired):
		return Ambiguous("only %d of n = %d neurons fired. If the others were not recorded, give %s%d; if they were silent, give %s%d%s", a.Fired, a.Recorded, flag, a.Fired, flag, a.Recorded, advice)
	case a.Fired > 0 && a.Fired < a.Recorded/2 && p.isSubset():
		r.result.Warnings = append(r.result.Warnings, warning.New(warning.RecordingSilentNeurons, warning.Values{"fired": float64(a.Fired), "n": float64(a.Recorded)},
			"Only %d of the %d recorded neurons of %s fired. The rate is the mean over all of them.", a.Fired, a.Recorded, p.Name))
	}
	return nil
}

// couldBeSilent reports whether chance explains that a few more neurons never fired. The numbers of
// those that fired once and twice give a lower estimate of theirs (Chao, 1984).
func (t *tally) couldBeSilent(missing int) bool {
	var fired [3]float64 // by the number of spikes
	for _, n := range t.neurons {
		if n.spikes <= 2 {
			fired[n.spikes]++
		}
	}
	expected := fired[1] * fired[1] / (2 * (fired[2] + 1))
	return float64(missing) <= expected+3*math.Sqrt(expected) && missing <= len(t.neurons)/10
}

// hasOtherNeuronsInEachTrial reports whether most neurons fire often, and yet in a single trial.
func (t *tally) hasOtherNeuronsInEachTrial() bool {
	var confined, trialsWithSpikes int
	for _, n := range t.neurons {
		if !n.inSeveralTrials && n.spikes >= minEvidence {
			confined++
		}
	}
	for _, groups := range t.trials {
		if slices.ContainsFunc(groups, func(c counts) bool { return c.pages != nil }) {
			trialsWithSpikes++
		}
	}
	return confined > len(t.neurons)/2 && trialsWithSpikes > 1
}
