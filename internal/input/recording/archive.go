package recording

import (
	"archive/zip"
	"bufio"
	"slices"
	"strconv"
	"strings"

	"github.com/mesosweep/mesosweep/internal/param"
	"github.com/mesosweep/mesosweep/internal/warning"
)

// member is an array in an .npz archive. Only those in use are open, since there may be one for each neuron.
type member struct {
	name    string // without .npy
	stored  *zip.File
	archive string
	length  int   // absent unless it is a vector
	err     error // why it cannot be read
}

// open returns the array from its beginning. It holds nothing that must be released.
func (m member) open() (*array, error) {
	source, err := m.stored.Open()
	if err != nil {
		return nil, param.Errorf("cannot read %s: %v", m.archive, err)
	}
	return openArray(bufio.NewReader(source), m.archive+": "+m.stored.Name)
}

// inspectMember reads an array's header, and compares its checksum before any of its numbers is believed.
func inspectMember(path string, stored *zip.File) (member, error) {
	name, isArray := strings.CutSuffix(stored.Name, ".npy")
	if !isArray {
		return member{}, param.Errorf("%s is a spreadsheet or a zip archive: save it as plain text (a table as CSV)", path)
	}
	source, err := stored.Open()
	if err != nil {
		return member{}, damagedFile(path, err)
	}
	defer func() { _ = source.Close() }() // it was only read
	m := member{name: name, stored: stored, archive: path, length: absent}
	var a *array
	if a, m.err = openArray(source, path+": "+stored.Name); m.err == nil && a.isVector() {
		m.length = a.size
	}
	return m, checkIntact(path, source)
}

// readNPZ reads the vectors of an archive as columns under their names, or as what its format declares.
func (r *reader) readNPZ(f file) error {
	archive, err := zip.OpenReader(f.path)
	if err != nil {
		return damagedFile(f.path, err)
	}
	defer func() { _ = archive.Close() }() // it was only read
	members := make([]member, len(archive.File))
	for i, stored := range archive.File {
		if members[i], err = inspectMember(f.path, stored); err != nil {
			return err
		}
	}
	switch {
	case isSorting(members):
		return r.readSorting(f, members)
	case len(members) == 1 && members[0].length == absent:
		a, err := members[0].open()
		if err != nil {
			return err
		}
		return r.readArray(f, a, members[0].open)
	case r.holdsTrains():
		return r.readTrainsOfArchive(f, members)
	}
	columns, err := r.selectColumns(f, members)
	if err != nil {
		return err
	}
	names, vectors := make([]string, len(columns)), make([]*array, len(columns))
	for i, m := range columns {
		names[i] = m.name
		if vectors[i], err = m.open(); err != nil {
			return err
		}
	}
	return r.readVectors(f, names, vectors, declarations{})
}

// selectColumns keeps the vectors that are as long as the times or, without those, the longest.
func (r *reader) selectColumns(f file, members []member) (columns []member, err error) {
	roleOf := func(m member) role { return r.columnNamed(m.name).role }
	length := 0
	for _, m := range members {
		if roleOf(m) == timeRole && m.length != absent {
			length = m.length
			break
		}
		length = max(length, m.length)
	}
	var unused []string
	var hasOtherVector bool // of another length, as the trains of single neurons are
	for _, m := range members {
		switch {
		case m.length == length:
			columns = append(columns, m)
		case m.err != nil && roleOf(m) != unknownRole:
			return nil, m.err
		default:
			unused, hasOtherVector = append(unused, strconv.Quote(m.name)), hasOtherVector || m.length > 1
		}
	}
	isNamed := r.Columns != "" || slices.ContainsFunc(columns, func(m member) bool { return roleOf(m) != unknownRole })
	switch {
	case !isNamed && hasOtherVector || len(columns) > maxStreams:
		return nil, Ambiguous("it is unclear what the vectors of %s hold. If each is a neuron's spike times, give --columns rows; if not, name them, as in np.savez(path, neuron=..., time_ms=...)", f.path)
	case len(columns) == 0:
		return nil, param.Errorf("%s holds no vector of numbers: save spikes as np.savez(path, neuron=..., time_ms=...)", f.path)
	case len(unused) > 0:
		r.warn(warning.RecordingArraysUnused, nil, "%s: only vectors of %d numbers can be its columns, which leaves out %.200s.", f.path, length, strings.Join(unused, ", "))
	}
	return columns, nil
}

// readTrainsOfArchive reads each vector of an archive as the spike times of one neuron.
func (r *reader) readTrainsOfArchive(f file, members []member) error {
	r.describeLayout(f, "a vector of spike times ("+r.TimeUnit+") for each neuron")
	if slices.ContainsFunc(members, func(m member) bool { return m.length == absent }) {
		return param.Errorf("%s holds more than vectors of numbers, so they cannot all be the spike times of neurons", f.path)
	}
	for neuron, m := range members {
		a, err := m.open()
		if err != nil {
			return err
		}
		if population := r.populationOf(f, "", int64(neuron)); population != absent {
			r.markRecorded(population, r.neuronID(r.trainName(f, int64(neuron))))
		}
		source := &arrayRows{path: a.name, streams: []*array{a}, length: a.size}
		// Without a sample, times that happen to count up cannot pass for the numbers of rows.
		if err := r.readSpikeTrains(f, &table{rows: source, path: a.name}, columnsLayout, neuron); err != nil {
			return err
		}
	}
	return nil
}
