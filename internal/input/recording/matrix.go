package recording

import (
	"io"

	"github.com/mesosweep/mesosweep/internal/param"
)

// ReadMatrix returns the rows of a NumPy array that has at most limit of them, and as many columns. A vector is one column.
func ReadMatrix(source io.Reader, name string, limit int) ([][]float64, error) {
	a, err := openArray(source, name)
	if err != nil {
		return nil, err
	}
	if len(a.shape) == 0 || len(a.shape) > 2 || a.size == 0 {
		return nil, param.Errorf("%s has the shape %v: give a vector or a matrix", name, a.shape)
	}
	height, width := a.shape[0], a.size/a.shape[0]
	if max(height, width) > limit {
		return nil, param.Errorf("%s has the shape %v: the limit is %d rows and columns", name, a.shape, limit)
	}
	rows := make([][]float64, height)
	for i := range rows {
		rows[i] = make([]float64, width)
	}
	for i := range a.size {
		row, column := i/width, i%width
		if a.fortran {
			row, column = i%height, i/height
		}
		if rows[row][column], err = a.next(); err != nil {
			return nil, err
		}
	}
	return rows, nil
}
