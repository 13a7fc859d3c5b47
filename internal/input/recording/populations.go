package recording

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/mesosweep/mesosweep/internal/input/textfile"
	"github.com/mesosweep/mesosweep/internal/param"
)

// assignment is one --population flag. It gives a population some files or else a label, which
// may also be read as ranges of neurons.
type assignment struct {
	population int
	paths      []string
	label      string
	ranges     []idRange
	used       bool
}

// isList reports whether the ranges are more than one number, which could also be a label.
func (a *assignment) isList() bool { return strings.ContainsAny(a.label, "-,") }

// idRange includes both its ends.
type idRange struct{ first, last int64 }

var rangePattern = regexp.MustCompile(`^(\d{1,15})(?: *- *(\d{1,15}))?$`)

// parseRanges returns nil unless the text is a list such as "1-800,1001".
func parseRanges(text string) (ranges []idRange) {
	for item := range strings.SplitSeq(text, ",") {
		parts := rangePattern.FindStringSubmatch(textfile.Clean(item))
		if parts == nil {
			return nil
		}
		first, _ := strconv.ParseInt(parts[1], 10, 64) // the pattern admits only digits
		last, err := strconv.ParseInt(parts[2], 10, 64)
		if err != nil {
			last = first
		}
		ranges = append(ranges, idRange{first, last})
	}
	return ranges
}

// expandPaths returns the files that a name, a pattern or a list of them stands for. The shell
// does not expand a pattern that follows "E=".
func expandPaths(text string) (paths []string) {
	if _, err := os.Stat(text); err == nil {
		return []string{text}
	}
	for pattern := range strings.SplitSeq(text, ",") {
		matches, _ := filepath.Glob(pattern) // a malformed pattern names no file
		if len(matches) == 0 {
			return nil
		}
		paths = append(paths, matches...)
	}
	return paths
}

func (r *reader) parseAssignments() error {
	var taken []idRange
	for _, text := range r.Assignments {
		name, value, _ := strings.Cut(text, "=")
		if value == "" {
			return param.Errorf("population = %q is incomplete: give its files, as E=exc.dat, its neurons, as E=1-800, or its label in the file, as E=exc", text)
		}
		at, err := r.population("population", name)
		if err != nil {
			return err
		}
		a := assignment{population: at, label: value, ranges: parseRanges(value)}
		if a.ranges == nil {
			a.paths = expandPaths(value)
		}
		for _, ids := range a.ranges {
			overlaps := func(other idRange) bool { return ids.first <= other.last && other.first <= ids.last }
			if ids.last < ids.first || slices.ContainsFunc(taken, overlaps) {
				return param.Errorf("population = %q: a range runs from its first neuron to its last, both included, and no neuron is in two", text)
			}
			taken = append(taken, ids)
		}
		r.assignments = append(r.assignments, a)
	}
	r.recordRanges()
	return nil
}

// populationOf returns the population of a row, or absent. The row's label is empty, and its
// neuron absent, if the file has no such column.
func (r *reader) populationOf(f file, label string, neuron int64) int {
	if f.population != absent {
		return f.population
	}
	if label != "" {
		for i := range r.assignments {
			// Letter case is ignored only where the label is the population's own name, as in E=e.
			a := &r.assignments[i]
			isOwnName := a.ranges == nil && a.paths == nil && strings.EqualFold(a.label, label) && r.findPopulation(label) == a.population
			if a.label == label || isOwnName {
				a.used = true
				return a.population
			}
		}
		// The only population of a model is not chosen by its name, which the user may never have given.
		if at := r.findPopulation(label); at != absent && len(r.Populations) > 1 {
			return at
		}
	}
	for i := range r.assignments {
		a := &r.assignments[i]
		inRange := func(ids idRange) bool { return neuron >= ids.first && neuron <= ids.last }
		// Beside a column of populations, a single number is one of its labels.
		if slices.ContainsFunc(a.ranges, inRange) && (label == "" || a.isList()) {
			a.used = true
			return a.population
		}
	}
	const maxLabels = 8 // enough for a message
	if label != "" && len(r.unmatchedLabels) < maxLabels && !slices.Contains(r.unmatchedLabels, label) {
		r.unmatchedLabels = append(r.unmatchedLabels, label)
	}
	if r.onePopulationTakesAll() {
		return 0
	}
	r.unassigned++
	return absent
}

func (r *reader) onePopulationTakesAll() bool {
	return len(r.Populations) == 1 && len(r.assignments) == 0
}

// checkAssigned refuses a recording that has nothing for a population that the user assigned, or
// that does not say which rows are whose.
func (r *reader) checkAssigned(found bool) error {
	for _, a := range r.assignments {
		if a.paths == nil && !a.used {
			return param.Errorf("population = %s=%s matches no file, no neuron that fires and no label in a column of populations", r.Populations[a.population].Name, a.label)
		}
	}
	if found || r.unassigned == 0 {
		return nil
	}
	if len(r.unmatchedLabels) > 0 {
		return Ambiguous("the recording labels its populations %s, and the model %s: say which is which, as in --population %s=%s",
			strings.Join(r.unmatchedLabels, ", "), r.populationNames(), r.Populations[0].Name, r.unmatchedLabels[0])
	}
	return Ambiguous("the model has the populations %s, and the recording does not say which neurons are whose: give each its files, as in --population %s=FILE, or its neurons. "+
		"If they are numbered in that order from 0, that is %s; if from 1, %s", r.populationNames(), r.Populations[0].Name, r.consecutiveRanges(0), r.consecutiveRanges(1))
}

func (r *reader) consecutiveRanges(first int) string {
	var flags []string
	for _, p := range r.Populations {
		flags = append(flags, fmt.Sprintf("--population %s=%d-%d", p.Name, first, first+p.N-1))
		first += p.N
	}
	return strings.Join(flags, " ")
}

// recordRanges takes ranges that cover only a part of a population for the part that was recorded.
func (r *reader) recordRanges() {
	sizes := make([]int64, len(r.Populations))
	for _, a := range r.assignments {
		for _, ids := range a.ranges {
			if a.isList() {
				sizes[a.population] += ids.last - ids.first + 1
			}
		}
	}
	for i, p := range r.Populations {
		if p.recorded == 0 && sizes[i] < int64(p.N) {
			r.Populations[i].recorded = int(sizes[i])
		}
	}
}

// population returns the index of the population that a flag names.
func (r *reader) population(flag, name string) (int, error) {
	if at := r.findPopulation(name); at != absent {
		return at, nil
	}
	return 0, param.Errorf("--%s names %q, but the model's populations are %s", flag, name, r.populationNames())
}

// findPopulation returns the index of a population, or absent. Letter case matters only where it
// tells two of them apart.
func (r *reader) findPopulation(name string) int {
	if name = textfile.Clean(name); name == "" {
		return absent
	}
	if at := slices.IndexFunc(r.Populations, func(p Population) bool { return p.Name == name }); at != absent {
		return at
	}
	return slices.IndexFunc(r.Populations, func(p Population) bool { return strings.EqualFold(p.Name, name) })
}

func (r *reader) populationNames() string {
	var names []string
	for _, p := range r.Populations {
		names = append(names, p.Name)
	}
	return strings.Join(names, ", ")
}
