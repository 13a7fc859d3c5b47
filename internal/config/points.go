package config

import (
	"cmp"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/mesosweep/mesosweep/internal/input/textfile"
	"github.com/mesosweep/mesosweep/internal/param"
)

// addPoints adds a setting for each column of a points file. An empty cell leaves the parameter
// to the flags, the files and the default.
func (d *description) addPoints(path string) error {
	f, err := textfile.Open(path)
	if err != nil {
		return err
	}
	defer f.Close()
	t, err := f.Table(func(name string) bool {
		_, _, known := resolveKey("", name[strings.LastIndex(name, ".")+1:])
		return known
	})
	if err != nil {
		return err
	}
	columns, err := d.addColumns(t)
	if err != nil {
		return err
	}
	// Cells are parsed once all are read, so that a file beyond the limit is refused at once.
	for t.Next() {
		if err := d.addRow(t, columns); err != nil {
			return err
		}
	}
	if t.Err() != nil || len(d.rows) == 0 {
		return cmp.Or(t.Err(), param.Errorf("%s has no points: below the header, each row is one", path))
	}
	for _, st := range columns {
		if st == nil {
			continue
		}
		if err := d.parseColumn(st); err != nil {
			return err
		}
	}
	return nil
}

// addColumns returns the setting of each column, or nil for a column of remarks.
func (d *description) addColumns(t *textfile.Table) ([]*setting, error) {
	columns := make([]*setting, len(t.Columns))
	for i, c := range t.Columns {
		if c.IsIndex() || isRemark(c.Key) || slices.Contains([]string{"label", "name", "id", "index", "point"}, c.Key) {
			continue
		}
		e := &entry{key: c.Name, rank: inPointsFile, origin: t.At(), dir: filepath.Dir(t.Path)}
		a, err := d.resolvePath(e)
		if err != nil {
			return nil, err
		}
		if slices.ContainsFunc(columns, func(st *setting) bool { return st != nil && st.path == a.path }) {
			return nil, t.Errorf("%s has two columns", a.path)
		}
		e.unit = cmp.Or(c.Unit, a.unit)
		columns[i] = d.newSetting(e, a.path, a.field, a.parts)
		columns[i].isColumn = true
	}
	if !slices.ContainsFunc(columns, func(st *setting) bool { return st != nil }) {
		return nil, t.Errorf("a points file needs a header that names parameters, as kj,n")
	}
	return columns, nil
}

func (d *description) addRow(t *textfile.Table, columns []*setting) error {
	if len(d.rows) == param.MaxPoints {
		return t.Errorf("too many points: the limit is %d", param.MaxPoints)
	}
	filled := false
	for i, st := range columns {
		if st == nil {
			continue
		}
		text, err := t.Text(i), error(nil)
		if len(st.option.Choices) == 0 {
			text, err = t.NumberText(i, st.option.Spec)
		}
		if err != nil {
			return err
		}
		st.values, filled = append(st.values, value{text: text}), filled || text != ""
	}
	if !filled {
		d.warn(t.At() + ": the row sets no parameter, so its point has the defaults")
	}
	d.rows = append(d.rows, t.At())
	return nil
}

func (d *description) parseColumn(st *setting) error {
	if st.isBlank() {
		d.warn(fmt.Sprintf("%s: the column %s is empty", st.origin, st.path))
	}
	parsed := map[string]value{"": {}}
	for row, typed := range st.values {
		if _, known := parsed[typed.text]; !known {
			cell := *st.entry
			cell.texts, cell.origin = []string{typed.text}, d.rows[row]
			values, _, err := d.parseValues(&cell, st.option.Spec)
			if err != nil {
				return cell.locate(err)
			}
			if len(values) > 1 {
				return cell.errorf("%s = %.40q is several values: a cell holds one", st.path, typed.text)
			}
			parsed[typed.text] = values[0]
		}
		st.values[row] = parsed[typed.text]
	}
	return nil
}
