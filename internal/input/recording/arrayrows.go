package recording

import (
	"fmt"
	"math"
	"strconv"

	"github.com/mesosweep/mesosweep/internal/param"
)

// arrayRows presents arrays as rows. Each cell of a row is the next number of its column's
// stream, and several columns may share a stream.
type arrayRows struct {
	path    string
	streams []*array // by column
	length  int
	ahead   [][]float64 // rows that were read and not yet returned by Next
	row     []float64
	visited int // how many rows Next has returned
	err     error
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
		x, err := stream.next()
		if err != nil {
			a.err = err
		}
		a.row = append(a.row, x)
	}
}

func (a *arrayRows) Next() bool {
	if a.visited == a.length {
		return false
	}
	if a.visited < len(a.ahead) {
		a.row = a.ahead[a.visited]
	} else {
		a.readRow()
	}
	a.visited++
	return a.err == nil
}

func (a *arrayRows) Err() error       { return a.err }
func (a *arrayRows) Width() int       { return len(a.streams) }
func (a *arrayRows) EmptyRows() int   { return 0 }
func (a *arrayRows) IsCutShort() bool { return false }

func (a *arrayRows) Text(column int) string { return strconv.FormatFloat(a.row[column], 'f', -1, 64) }

func (a *arrayRows) Number(column int, spec *param.Spec) (float64, error) {
	x := a.row[column]
	if math.IsNaN(x) || math.IsInf(x, 0) {
		return 0, a.Errorf("%s = %g is not a finite number", spec.Name, x)
	}
	return x, nil
}

func (a *arrayRows) Errorf(format string, args ...any) error {
	return param.Errorf("%s, at index %d: %s", a.path, max(a.visited-1, 0), fmt.Sprintf(format, args...))
}
