package recording

import (
	"cmp"
	"slices"
)

// watchedRows ends with a question where a column of unknown meaning changes its value, since it
// could then tell sessions, populations or channels apart.
type watchedRows struct {
	rows
	path    string
	layout  *layout
	columns []int
	first   []string // the cells of the first row, by watched column
	err     error
}

// watchUnknownColumns returns the table's rows, watched if any of its columns needs that.
func watchUnknownColumns(t *table, l *layout) rows {
	w := &watchedRows{rows: t.rows, path: t.path, layout: l}
	for at, c := range l.columns {
		if c.role == unknownRole && !t.isMeasurement(at) {
			w.columns = append(w.columns, at)
		}
	}
	if w.columns == nil {
		return t.rows
	}
	return w
}

// isMeasurement reports whether a column has too many values to label the rows, as an amplitude has.
func (t *table) isMeasurement(column int) bool {
	numbers := t.sampleNumbers(column)
	slices.Sort(numbers)
	share := float64(len(slices.Compact(slices.Clone(numbers)))) / float64(len(t.sample))
	return len(numbers) >= minEvidence && (share > 0.9 || share > 0.5 && !areWhole(numbers))
}

func (w *watchedRows) Next() bool {
	if !w.rows.Next() {
		return false
	}
	for i, at := range w.columns {
		if len(w.first) == i {
			w.first = append(w.first, w.Text(at))
		}
		if w.Text(at) != w.first[i] {
			l := w.layout
			w.err = Ambiguous("%s: it is unclear what the column %q holds. If it tells trials or sessions apart, give --columns %s; if populations, --columns %s; if it does not matter, --columns %s",
				w.path, l.columns[at].name, l.flag(at, trialRole), l.flag(at, populationRole), l.flag(at, skipRole))
			return false
		}
	}
	return true
}

func (w *watchedRows) Err() error { return cmp.Or(w.err, w.rows.Err()) }
