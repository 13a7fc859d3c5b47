package recording

import (
	"errors"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/mesosweep/mesosweep/internal/input/textfile"
	"github.com/mesosweep/mesosweep/internal/param"
	"github.com/mesosweep/mesosweep/internal/warning"
)

// rows streams the rows of a text file or of arrays.
type rows interface {
	Next() bool
	Err() error
	// Width returns the number of cells in the current row.
	Width() int
	Text(column int) string
	Number(column int, spec *param.Spec) (float64, error)
	// Errorf returns bad input at the current row.
	Errorf(format string, args ...any) error
	// EmptyRows returns how many empty rows Next has skipped.
	EmptyRows() int
	// IsCutShort reports whether the file ends inside the current row.
	IsCutShort() bool
}

// table is a file of any format, seen as rows under column names.
type table struct {
	rows
	path      string
	columns   []textfile.Column
	hasHeader bool
	sample    [][]string // the first rows
}

// sampleNumbers returns the numbers among the first cells of a column.
func (t *table) sampleNumbers(column int) []float64 {
	var numbers []float64
	for _, row := range t.sample {
		if column < len(row) {
			if x, ok := parseSample(row[column]); ok {
				numbers = append(numbers, x)
			}
		}
	}
	return numbers
}

// parseSample reads a number well enough to tell what a column is.
func parseSample(cell string) (x float64, ok bool) {
	x, err := strconv.ParseFloat(strings.Replace(cell, ",", ".", 1), 64)
	return x, err == nil && !math.IsNaN(x)
}

// hasDecimals reports whether a column's first cell is written with decimals, even if they are zeros.
func (t *table) hasDecimals(column int) bool {
	return len(t.sample) > 0 && column < len(t.sample[0]) && strings.ContainsAny(t.sample[0][column], ".,")
}

// isRagged reports whether any of the first rows has more cells than the table has columns.
func (t *table) isRagged() bool {
	return slices.ContainsFunc(t.sample, func(row []string) bool { return len(row) > len(t.columns) })
}

// defaultName matches the names that pandas, NumPy, R and MATLAB give to columns that have none.
var defaultName = regexp.MustCompile(`^(?:arr|v|x|var|col|column)?-?\d*$`)

// namesColumns reports whether a person named the columns.
func (t *table) namesColumns() bool {
	return slices.ContainsFunc(t.columns, func(c textfile.Column) bool { return !c.IsIndex() && !defaultName.MatchString(c.Key) })
}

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
	return r.readTable(f, &table{rows: text, path: f.path, columns: text.Columns, hasHeader: text.HasHeader, sample: text.Sample()})
}

func (r *reader) readTable(f file, t *table) error {
	if r.holdsTrains() {
		r.describeLayout(f, "a "+strings.TrimSuffix(r.Columns, "s")+" of spike times ("+r.TimeUnit+") for each neuron")
		return r.readSpikeTrains(f, t, r.Columns, 0)
	}
	l, err := r.layoutOf(t)
	if err != nil {
		return err
	}
	r.describeLayout(f, l.String())
	if l.has(rateRole) {
		return r.readRates(f, t, l)
	}
	return r.readSpikes(f, t, l)
}

// eachRow calls read for each row. A bad last line without a line end is left out with a warning,
// since that is what a simulator leaves when it is stopped.
func (r *reader) eachRow(t *table, read func() error) error {
	var err error
	for err == nil && t.Next() {
		err = read()
	}
	if err == nil {
		err = t.Err()
	}
	if _, isQuestion := errors.AsType[*AmbiguityError](err); err == nil || isQuestion || !t.IsCutShort() {
		return err
	}
	r.warn(warning.RecordingCutShort, nil, "The last line is cut short, and is left out (%v): check that the recording is complete.", err)
	return nil
}
