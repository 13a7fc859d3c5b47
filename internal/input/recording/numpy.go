package recording

import (
	"archive/zip"
	"bufio"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/mesosweep/mesosweep/internal/input/textfile"
	"github.com/mesosweep/mesosweep/internal/param"
	"github.com/mesosweep/mesosweep/internal/warning"
)

// The first bytes of the binary formats.
const (
	npyMagic  = "\x93NUMPY"
	zipMagic  = "PK\x03\x04"
	hdf5Magic = "\x89HDF"
)

// The files in which Kilosort and Phy keep each spike's sample number and its cluster.
const (
	kilosortTimes    = "spike_times.npy"
	kilosortClusters = "spike_clusters.npy"
)

// pairKilosortFiles returns a file for each path. Kilosort's times, or its folder, bring along
// the clusters that lie beside them.
func pairKilosortFiles(paths []string) []file {
	var files []file
	for _, path := range paths {
		f := file{path: path}
		if times := filepath.Join(path, kilosortTimes); exists(times) {
			f.path = times
		}
		if prefix, ok := strings.CutSuffix(f.path, kilosortTimes); ok && exists(prefix+kilosortClusters) {
			f.clusters = prefix + kilosortClusters
		}
		files = append(files, f)
	}
	return slices.DeleteFunc(slices.Clone(files), func(f file) bool {
		return slices.ContainsFunc(files, func(times file) bool { return filepath.Clean(times.clusters) == filepath.Clean(f.path) })
	})
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}

// opener opens an array from its beginning. The caller of the opener need not close it.
type opener func() (*array, error)

func (r *reader) readNPY(f file, source *textfile.File) error {
	var opened []*textfile.File
	defer func() {
		for _, other := range opened {
			other.Close()
		}
	}()
	open := func(path string) (*array, error) {
		other, err := textfile.Open(path)
		if err != nil {
			return nil, err
		}
		opened = append(opened, other)
		return openArray(other, path)
	}
	a, err := openArray(source, f.path)
	switch {
	case err != nil:
		return err
	case strings.HasSuffix(f.path, kilosortClusters):
		return param.Errorf("%s holds Kilosort's clusters: name the %s that lies beside it", f.path, kilosortTimes)
	case f.clusters != "":
		clusters, err := open(f.clusters)
		if err != nil {
			return err
		}
		times := "time"
		if a.isInteger {
			times = "time (samples)"
		}
		return r.readVectors(f, []string{times, "cluster"}, []*array{a, clusters})
	case strings.HasSuffix(f.path, kilosortTimes) && a.isVector():
		return r.readVectors(f, []string{"time"}, []*array{a})
	}
	return r.readArray(f, a, func() (*array, error) { return open(f.path) })
}

// readNPZ reads the vectors of an archive as columns under their names.
func (r *reader) readNPZ(f file) error {
	archive, err := zip.OpenReader(f.path)
	if err != nil {
		return param.Errorf("cannot read %s: %v", f.path, err)
	}
	defer func() { _ = archive.Close() }() // it was only read
	open := func(member *zip.File) (*array, error) {
		source, err := member.Open()
		if err != nil {
			return nil, param.Errorf("cannot read %s: %v", f.path, err)
		}
		return openArray(bufio.NewReader(source), f.path+": "+member.Name)
	}
	var names []string
	var arrays []*array
	for _, member := range archive.File {
		name, isArray := strings.CutSuffix(member.Name, ".npy")
		if !isArray {
			return param.Errorf("%s is a spreadsheet or a zip archive: save it as plain text (a table as CSV)", f.path)
		}
		a, err := open(member)
		if len(archive.File) == 1 && err == nil && !a.isVector() {
			return r.readArray(f, a, func() (*array, error) { return open(member) })
		} else if len(archive.File) == 1 && err != nil {
			return err
		}
		names, arrays = append(names, name), append(arrays, a) // nil for one that holds no numbers
	}
	if r.holdsTrains() {
		return r.readTrainsOfArchive(f, arrays)
	}
	all := arrays
	names, arrays = r.selectVectors(f, names, arrays)
	isOtherVector := func(a *array) bool { return a != nil && a.isVector() && a.size > 1 && !slices.Contains(arrays, a) }
	isKnown := func(name string) bool { return r.columnNamed(name).role != unknownRole }
	if r.Columns == "" && slices.ContainsFunc(all, isOtherVector) && !slices.ContainsFunc(names, isKnown) {
		return ambiguous("%s holds vectors of different lengths. If each is a neuron's spike times, give --columns rows; if not, name them, as in np.savez(path, neuron=..., time_ms=...)", f.path)
	}
	if len(arrays) == 0 {
		return param.Errorf("%s holds no vector of numbers: save spikes as np.savez(path, neuron=..., time_ms=...)", f.path)
	}
	return r.readVectors(f, names, arrays)
}

// selectVectors keeps the vectors that are as long as the times or, without those, the longest.
func (r *reader) selectVectors(f file, names []string, arrays []*array) (keptNames []string, kept []*array) {
	length := 0
	for i, a := range arrays {
		if a != nil && a.isVector() {
			if r.columnNamed(names[i]).role == timeRole {
				length = a.size
				break
			}
			length = max(length, a.size)
		}
	}
	var unused []string
	for i, a := range arrays {
		if a != nil && a.isVector() && a.size == length {
			keptNames, kept = append(keptNames, names[i]), append(kept, a)
		} else {
			unused = append(unused, strconv.Quote(names[i]))
		}
	}
	if len(unused) > 0 {
		r.warn(warning.RecordingArraysUnused, nil, "%s: only vectors of %d numbers can be its columns, which leaves out %.200s.", f.path, length, strings.Join(unused, ", "))
	}
	return keptNames, kept
}

// readVectors reads arrays of equal length as the columns of a table.
func (r *reader) readVectors(f file, names []string, vectors []*array) error {
	for _, a := range vectors {
		if !a.isVector() || a.size != vectors[0].size {
			return param.Errorf("%s has the shape %v, and %s %v: they must be vectors of one length", vectors[0].name, vectors[0].shape, a.name, a.shape)
		}
	}
	return r.readArrayTable(f, names, &arrayRows{path: f.path, streams: vectors, length: vectors[0].size})
}

// readArray reads a vector, a matrix whose rows or columns are those of a table, or rates by
// trial, population and bin.
func (r *reader) readArray(f file, a *array, reopen opener) error {
	switch {
	case len(a.shape) == 0 || len(a.shape) > 3:
		return param.Errorf("%s has the shape %v: give a vector, a table, or rates as trials × populations × bins", a.name, a.shape)
	case a.isVector():
		return r.readVectors(f, []string{""}, []*array{a})
	case len(a.shape) == 3:
		return r.readRateArray(f, a, a.shape[0], a.shape[1])
	}
	// A table is longer than it is wide, unless the user says how wide it is.
	transposed := a.shape[0] < a.shape[1] && a.shape[1] != len(r.stated) && !r.holdsTrains()
	length, width := a.shape[0], a.shape[1]
	if transposed && length > 2 && r.Columns == "" && r.TimeUnit != "" {
		return ambiguous("%s has the shape %v, and it is unclear what it holds: for a row of spike times per neuron, give --columns rows; if it has a column per spike, give --columns with the role of each row", a.name, a.shape)
	}
	if transposed {
		length, width = width, length
	}
	if transposed && width > 2 && r.Columns == "" && r.TraceBin != 0 && r.TimeUnit == "" {
		return r.readRateArray(f, a, 1, width)
	}
	source := &arrayRows{path: f.path, length: length, streams: slices.Repeat([]*array{a}, width)}
	if transposed != a.fortran {
		// The columns are stored one after another, so each needs a stream of its own.
		const maxStreams = 100
		if width > maxStreams {
			return param.Errorf("%s has the shape %v and is stored by columns: save np.ascontiguousarray of it, with a row for each spike or neuron", a.name, a.shape)
		}
		for i := 1; i < width; i++ {
			var err error
			if source.streams[i], err = reopen(); err != nil {
				return err
			}
			if err := source.streams[i].skip(i * length); err != nil {
				return err
			}
		}
	}
	return r.readArrayTable(f, make([]string, width), source)
}

func (r *reader) readArrayTable(f file, names []string, source *arrayRows) error {
	t := &table{rows: source, path: f.path, hasHeader: names[0] != ""}
	for _, name := range names {
		key, unit := textfile.SplitUnit(name)
		t.columns = append(t.columns, textfile.Column{Name: name, Key: key, Unit: unit})
	}
	if t.sample = source.readAhead(); source.err != nil || source.length == 0 {
		return source.err
	}
	return r.readTable(f, t)
}

// readRateArray reads an array of trials × populations × bins, which is how mesosweep exports rates.
func (r *reader) readRateArray(f file, a *array, trials, populations int) error {
	if a.size == 0 {
		return param.Errorf("%s has the shape %v: it holds no trace", a.name, a.shape)
	}
	used := populations
	if populations != len(r.Populations) || f.population != absent {
		used = 1
	}
	if used < populations {
		r.warn(warning.RecordingTracesUnused, warning.Values{"traces": float64(populations)},
			"%s has the shape %v, which is read as the rates of %d populations: only the first is used. Save trials as trials × 1 × bins.", a.name, a.shape, populations)
	}
	r.describeLayout(f, fmt.Sprintf("rates (Hz) of the shape %v", a.shape))
	bins := a.size / (trials * populations)
	for i := range a.size {
		x, err := a.next()
		if err != nil {
			return err
		}
		trial, population := i/bins/populations, i/bins%populations
		if a.fortran {
			trial, population = i%trials, i/trials%populations
		}
		if population >= used {
			continue
		}
		if used < len(r.Populations) {
			population = r.populationOf(f, "", absent)
		}
		if population == absent {
			continue
		}
		trace, err := r.traceOf(f, series{population, r.trial(f, strconv.Itoa(trial))})
		if err != nil {
			return err
		}
		if err := trace.addRate(x); err != nil {
			return fmt.Errorf("%s, at index %d: %w", a.name, i, err)
		}
	}
	return nil
}
