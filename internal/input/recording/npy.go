package recording

import (
	"cmp"
	"io"
	"slices"
	"strings"

	"github.com/mesosweep/mesosweep/internal/input/textfile"
	"github.com/mesosweep/mesosweep/internal/param"
)

// maxStreams is how many arrays, or parts of one, are read side by side.
const maxStreams = 100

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
	case strings.HasSuffix(f.path, sorterClusters):
		return param.Errorf("%s holds Kilosort's clusters: name the %s that lies beside it", f.path, sorterTimes)
	case strings.HasSuffix(f.path, sorterTimes) && (a.isVector() || f.clusters != ""):
		err = r.readSorterFolder(f, a, open)
	default:
		err = r.readArray(f, a, func() (*array, error) { return open(f.path) })
	}
	return cmp.Or(err, checkIntact(f.path, source))
}

// checkIntact reads to the end of a stream, where gzip and zip compare their checksums.
func checkIntact(name string, source io.Reader) error {
	if _, err := io.Copy(io.Discard, source); err != nil {
		return damagedFile(name, err)
	}
	return nil
}

// readVectors reads vectors as columns under the given names.
func (r *reader) readVectors(f file, names []string, vectors []*array, declared declarations) error {
	source, err := vectorRows(f.path, vectors...)
	if err != nil {
		return err
	}
	return r.readArrayTable(f, names, source, declared)
}

// readArray reads a vector, a matrix whose rows or columns are those of a table, or rates by
// trial, population and bin.
func (r *reader) readArray(f file, a *array, reopen opener) error {
	switch {
	case len(a.shape) == 0 || len(a.shape) > 3:
		return param.Errorf("%s has the shape %v: give a vector, a table, or rates as trials × populations × bins", a.name, a.shape)
	case a.isVector():
		return r.readVectors(f, []string{""}, []*array{a}, declarations{})
	case len(a.shape) == 3:
		return r.readRateArray(f, a, a.shape[0], a.shape[1])
	}
	// A table is longer than it is wide, unless the user says how wide it is.
	transposed := a.shape[0] < a.shape[1] && a.shape[1] != len(r.stated) && !r.holdsTrains()
	length, width := a.shape[0], a.shape[1]
	if transposed {
		length, width = width, length
	}
	// More than two long rows are no pair of neurons and times. The flags tell spikes from rates.
	switch hasManyRows := transposed && width > 2 && r.Columns == ""; {
	case hasManyRows && r.TimeUnit != "":
		return Ambiguous("%s has the shape %v, and it is unclear what it holds: for a row of spike times per neuron, give --columns rows; if it has a column per spike, give --columns with the role of each row", a.name, a.shape)
	case hasManyRows && r.TraceBin != 0:
		return r.readRateArray(f, a, 1, width)
	}
	source := &arrayRows{path: f.path, length: length, streams: slices.Repeat([]*array{a}, width)}
	if transposed != a.fortran {
		// The columns are stored one after another, so each needs a stream of its own.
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
	return r.readArrayTable(f, make([]string, width), source, declarations{})
}

func (r *reader) readArrayTable(f file, names []string, source *arrayRows, declared declarations) error {
	t, err := source.table(names)
	if err != nil || source.length == 0 {
		return err
	}
	t.declarations = declared
	return r.readTable(f, t)
}
