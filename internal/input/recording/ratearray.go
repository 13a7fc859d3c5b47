package recording

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/mesosweep/mesosweep/internal/param"
)

// readRateArray reads an array of trials × populations × bins, which is how mesosweep exports rates.
// As there, NaN fills a population that was not recorded and the end of a short trial.
func (r *reader) readRateArray(f file, a *array, trials, populations int) error {
	if a.size == 0 || trials*populations > maxTraces {
		return param.Errorf("%s has the shape %v: give rates as trials × populations × bins, with 1 to %d traces", a.name, a.shape, maxTraces)
	}
	owners, err := r.ownersOfTraces(f, a, populations)
	if err != nil {
		return err
	}
	r.describeLayout(f, fmt.Sprintf("rates (Hz) of the shape %v", a.shape))
	bins, ended := a.size/(trials*populations), make([]bool, trials*populations)
	for i := range a.size {
		x, err := a.next()
		if err != nil {
			return err
		}
		trial, row := i/bins/populations, i/bins%populations
		if a.fortran {
			trial, row = i%trials, i/trials%populations
		}
		switch hasEnded := &ended[trial*populations+row]; {
		case owners[row] == absent:
			continue
		case math.IsNaN(x):
			*hasEnded = true
			continue
		case *hasEnded:
			return param.Errorf("%s, at index %d: a rate follows NaN, which may only fill the end of a trace", a.name, i)
		}
		trace, err := r.traceOf(f, series{owners[row], r.trial(f, strconv.Itoa(trial))})
		if err != nil {
			return err
		}
		if err := trace.addRate(x); err != nil {
			return fmt.Errorf("%s, at index %d: %w", a.name, i, err)
		}
	}
	if len(r.traces) == 0 {
		return cmp.Or(r.checkAssigned(false), param.Errorf("%s holds nothing but NaN", a.name))
	}
	return nil
}

// maxTraces bounds what a damaged header can ask for.
const maxTraces = 1_000_000

// ownersOfTraces returns the population of each trace of a trial, or absent. They are the model's in
// order, unless --population names them by their positions.
func (r *reader) ownersOfTraces(f file, a *array, traces int) ([]int, error) {
	owners := make([]int, traces)
	isChosen := f.population == absent && slices.ContainsFunc(r.assignments, func(a assignment) bool { return a.ranges != nil && !a.isList() })
	for row := range owners {
		switch {
		case isChosen:
			owners[row] = r.populationOf(f, strconv.Itoa(row), absent)
		case traces == len(r.Populations) && f.population == absent:
			owners[row] = row
		case traces == 1:
			owners[row] = r.populationOf(f, "", absent)
		default:
			return nil, Ambiguous("%s has the shape %v, and it is unclear what its %d traces are. If they are populations, name each by its position, as in --population %s=0; if they are trials, save them as trials × 1 × bins",
				a.name, a.shape, traces, r.Populations[0].Name)
		}
	}
	return owners, nil
}
