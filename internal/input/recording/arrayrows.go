package recording

import (
	"cmp"
	"fmt"
	"math"
	"strconv"

	"github.com/mesosweep/mesosweep/internal/input/textfile"
	"github.com/mesosweep/mesosweep/internal/param"
)

// arrayRows presents arrays as rows. Each cell of a row is the next number of its column's
// stream, and several columns may share a stream.
type arrayRows struct {
	path     string
	streams  []*array // by column
	length   int
	leaveOut func(row []cell) bool // nil to keep all rows
	ahead    [][]cell              // rows that were read and not yet returned by Next
	row      []cell
	visited  int // how many rows Next has returned
	err      error
}

// cell is a number, or else a word.
type cell struct {
	number float64
	word   string
}

// vectorRows presents vectors of equal length as the columns of a table.
func vectorRows(path string, vectors ...*array) (*arrayRows, error) {
	for _, a := range vectors {
		if !a.isVector() || a.size != vectors[0].size {
			return nil, param.Errorf("%s has the shape %v, and %s %v: they must be vectors of one length", vectors[0].name, vectors[0].shape, a.name, a.shape)
		}
	}
	return &arrayRows{path: path, streams: vectors, length: vectors[0].size}, nil
}

// table returns the rows under the given names, which are empty if the file has none.
func (a *arrayRows) table(names []string) (*table, error) {
	t := &table{rows: a, path: a.path, hasHeader: names[0] != "", sample: a.readAhead()}
	for _, name := range names {
		key, unit := textfile.SplitUnit(name)
		t.columns = append(t.columns, textfile.Column{Name: name, Key: key, Unit: unit})
	}
	return t, a.err
}

// readAhead returns the first rows as text, for the same tests as a text file's.
func (a *arrayRows) readAhead() (sample [][]string) {
	const maxRows, maxCells = 1000, 100_000
	for len(a.ahead) < min(a.length, maxRows, 1+maxCells/len(a.streams)) && a.err == nil {
		a.row = nil
		a.readRow()
		a.ahead = append(a.ahead, a.row)
		cells := make([]string, len(a.row))
		for i := range cells {
			cells[i] = a.Text(i)
		}
		sample = append(sample, cells)
	}
	return sample
}

func (a *arrayRows) readRow() {
	a.row = a.row[:0]
	for _, stream := range a.streams {
		var c cell
		var err error
		if stream.word != nil {
			c.word, err = stream.nextWord()
		} else {
			c.number, err = stream.next()
		}
		a.row, a.err = append(a.row, c), cmp.Or(a.err, err)
	}
}

func (a *arrayRows) Next() bool {
	for a.visited < a.length && a.err == nil {
		if a.visited < len(a.ahead) {
			a.row = a.ahead[a.visited]
		} else {
			a.readRow()
		}
		a.visited++
		if a.leaveOut == nil || !a.leaveOut(a.row) {
			return a.err == nil
		}
	}
	return false
}

func (a *arrayRows) Err() error       { return a.err }
func (a *arrayRows) Width() int       { return len(a.streams) }
func (a *arrayRows) EmptyRows() int   { return 0 }
func (a *arrayRows) IsCutShort() bool { return false }

func (a *arrayRows) Text(column int) string {
	if a.streams[column].word != nil {
		return a.row[column].word
	}
	return strconv.FormatFloat(a.row[column].number, 'f', -1, 64)
}

func (a *arrayRows) Number(column int, spec *param.Spec) (x float64, err error) {
	x = a.row[column].number
	if a.streams[column].word != nil {
		if x, err = strconv.ParseFloat(a.Text(column), 64); err != nil {
			return 0, a.Errorf("%s = %.40q is not a number", spec.Name, a.Text(column))
		}
	}
	if math.IsNaN(x) || math.IsInf(x, 0) {
		return 0, a.Errorf("%s = %g is not a finite number", spec.Name, x)
	}
	return x, nil
}

func (a *arrayRows) Errorf(format string, args ...any) error {
	return param.Errorf("%s, at index %d: %s", a.path, max(a.visited-1, 0), fmt.Sprintf(format, args...))
}
