package recording

import (
	"os"
	"slices"
	"strings"

	"github.com/mesosweep/mesosweep/internal/input/textfile"
	"github.com/mesosweep/mesosweep/internal/param"
)

// file is one file of a recording, or the main one of a sorter's folder.
type file struct {
	number     int
	path       string
	clusters   string // the path of the clusters that lie beside a sorter's times
	population int    // absent unless the user gave the file to one
	trial      int    // its position among the files of that population
}

// listFiles returns the files of the arguments and of --population, each once.
func (r *reader) listFiles(paths []string) ([]file, error) {
	var files []file
	var assigned []string
	add := func(paths []string, population int) {
		for _, f := range pairSorterFiles(paths) {
			f.number, f.population = len(files), population
			for _, earlier := range files {
				if earlier.population == population {
					f.trial++
				}
			}
			files = append(files, f)
		}
	}
	for _, a := range r.assignments {
		add(a.paths, a.population)
		assigned = append(assigned, a.paths...)
	}
	// A file that was given to a population may be among the arguments too.
	add(slices.DeleteFunc(slices.Clone(paths), func(path string) bool { return slices.Contains(assigned, path) }), absent)
	if len(files) == 0 && len(r.assignments) > 0 {
		return nil, param.Errorf("there is no file %s: name the files of the recording", r.assignments[0].label)
	} else if len(files) == 0 {
		return nil, param.Errorf("name the files of the recording")
	}
	return files, checkDistinct(files)
}

func checkDistinct(files []file) error {
	var seen []os.FileInfo
	for _, f := range files {
		info, err := os.Stat(f.path)
		if err != nil {
			continue // reading it will say why
		}
		if slices.ContainsFunc(seen, func(other os.FileInfo) bool { return os.SameFile(info, other) }) {
			return param.Errorf("%s is named twice: its spikes would count double", f.path)
		}
		seen = append(seen, info)
	}
	return nil
}

// The first bytes of the binary formats.
const (
	npyMagic  = "\x93NUMPY"
	zipMagic  = "PK\x03\x04"
	hdf5Magic = "\x89HDF"
)

// readFile reads a file by its format.
func (r *reader) readFile(f file) error {
	source, err := textfile.Open(f.path)
	if err != nil {
		return err
	}
	defer source.Close()
	switch {
	case source.HasPrefix(npyMagic):
		return r.readNPY(f, source)
	case source.HasPrefix(zipMagic) && !strings.HasSuffix(f.path, ".xlsx") && !strings.HasSuffix(f.path, ".ods"):
		return r.readNPZ(f)
	case source.HasPrefix(hdf5Magic):
		return param.Errorf("%s is an HDF5 file: open it with pynwb, Neo or h5py and pass its spikes to mesosweep.compare in Python, or save them as CSV or .npz", f.path)
	}
	text, err := source.Table(func(name string) bool { return r.columnNamed(name).role != unknownRole })
	if err != nil || len(text.Columns) == 0 {
		return err
	}
	if r.Columns == rowsLayout {
		text.AllowRagged()
	}
	return r.readTable(f, textTable(text))
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}

// canReread reports whether the files would give their content again, as a pipe does not.
func canReread(files []file) bool {
	return !slices.ContainsFunc(files, func(f file) bool {
		info, err := os.Stat(f.path)
		return err != nil || !info.Mode().IsRegular()
	})
}

// hasExtension looks past the ending of a gzipped file.
func hasExtension(path, extension string) bool {
	return strings.HasSuffix(strings.TrimSuffix(strings.ToLower(path), ".gz"), extension)
}

func damagedFile(path string, err error) error {
	return param.Errorf("%s is damaged (%v): copy or save it again", path, err)
}
