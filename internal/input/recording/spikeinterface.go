package recording

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/mesosweep/mesosweep/internal/param"
)

// SpikeInterface saves a sorting as an archive with its units, its sampling rate, and for each segment
// the spikes' sample numbers and units.
const (
	sortingUnits   = "unit_ids"
	sortingRate    = "sampling_frequency"
	sortingSamples = "spike_indexes_seg%d"
	sortingLabels  = "spike_labels_seg%d"
)

func findMember(members []member, name string) int {
	return slices.IndexFunc(members, func(m member) bool { return m.name == name })
}

func isSorting(members []member) bool {
	return findMember(members, fmt.Sprintf(sortingSamples, 0)) != absent
}

// openMembers opens the named arrays of a sorting.
func openMembers(members []member, names ...string) ([]*array, error) {
	arrays := make([]*array, len(names))
	for i, name := range names {
		at := findMember(members, name)
		if at == absent {
			return nil, param.Errorf("%s looks like a sorting of SpikeInterface, but lacks %s: save it again", members[0].archive, name)
		}
		var err error
		if arrays[i], err = members[at].open(); err != nil {
			return nil, err
		}
	}
	return arrays, nil
}

// readSorting reads each segment of a sorting as a trial.
func (r *reader) readSorting(f file, members []member) error {
	arrays, err := openMembers(members, sortingRate, sortingUnits)
	if err != nil {
		return err
	}
	declared := declarations{sampledIn: f.path, remark: " of a SpikeInterface sorting"}
	if declared.samplingRate, err = arrays[0].next(); err != nil {
		return err
	}
	if err := samplingSpec.Check(declared.samplingRate); err != nil {
		return fmt.Errorf("%s: %w", f.path, err)
	}
	if err := r.listUnits(f, arrays[1]); err != nil {
		return err
	}
	for segment := 0; findMember(members, fmt.Sprintf(sortingSamples, segment)) != absent; segment++ {
		vectors, err := openMembers(members, fmt.Sprintf(sortingSamples, segment), fmt.Sprintf(sortingLabels, segment))
		if err != nil {
			return err
		}
		declared.trial = strconv.Itoa(segment)
		r.inSegments = r.inSegments || segment > 0
		if err := r.readVectors(f, []string{"time", "unit"}, vectors, declared); err != nil {
			return err
		}
	}
	return nil
}

// listUnits takes note of a sorting's units, some of which may never fire.
func (r *reader) listUnits(f file, units *array) error {
	source, err := vectorRows(units.name, units)
	if err != nil {
		return err
	}
	t, err := source.table([]string{"unit"})
	if err != nil {
		return err
	}
	return r.eachNeuron(f, t, func(int, int64) error { return nil })
}
