package recording

import (
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/mesosweep/mesosweep/internal/input/textfile"
	"github.com/mesosweep/mesosweep/internal/param"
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
	declarations
}

// declarations is what a format says of a table beyond the names of its columns.
type declarations struct {
	samplingRate float64 // Hz, if the times count samples
	sampledIn    string  // the file that gives that rate
	trial        string  // the label of all rows
	listsNeurons bool    // its neurons are all that were recorded
	remark       string  // for the description of how it was read
}

func textTable(text *textfile.Table) *table {
	return &table{rows: text, path: text.Path, columns: text.Columns, hasHeader: text.HasHeader, sample: text.Sample()}
}

// openTable opens a table that goes with a recording, and whose header has some of the given keys.
func openTable(path string, keys []string, use func(*table) error) error {
	source, err := textfile.Open(path)
	if err != nil {
		return err
	}
	defer source.Close()
	text, err := source.Table(func(name string) bool {
		key, _ := textfile.SplitUnit(name)
		return slices.Contains(keys, key)
	})
	if err != nil {
		return err
	}
	return use(textTable(text))
}

// find returns the column with the first of the keys that the header has, or absent.
func (t *table) find(keys ...string) int {
	for _, key := range keys {
		if at := slices.IndexFunc(t.columns, func(c textfile.Column) bool { return c.Key == key }); at != absent {
			return at
		}
	}
	return absent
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

// labelColumns is the columns that together give a row its trial, its population or its channel.
type labelColumns []int

func (l *layout) labelColumns(r role) (columns labelColumns) {
	for i, c := range l.columns {
		if c.role == r {
			columns = append(columns, i)
		}
	}
	return columns
}

// label returns the current row's label, which is empty only if there is no such column.
func (columns labelColumns) label(t *table) (string, error) {
	cells := make([]string, 0, 4)
	for _, at := range columns {
		// pandas writes whole numbers as 1.0 in a table that also has fractions.
		cell := strings.TrimSuffix(t.Text(at), ".0")
		if cell == "" {
			return "", t.Errorf("the cell in column %d is empty, and it says where the row belongs", at+1)
		}
		cells = append(cells, cell)
	}
	return strings.Join(cells, "/"), nil
}
