package config

import (
	"cmp"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/mesosweep/mesosweep/internal/param"
	"github.com/mesosweep/mesosweep/internal/textfile"
	"github.com/mesosweep/mesosweep/solver/model"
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
	for t.Next() {
		if err := d.addRow(t, columns); err != nil {
			return err
		}
	}
	if t.Err() == nil && len(d.rows) == 0 {
		return param.Errorf("%s has no points: below the header, each row is one", path)
	}
	return t.Err()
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
		v, err := d.parseCell(t, i, st)
		if err != nil {
			return err
		}
		st.values, filled = append(st.values, v), filled || v.text != ""
	}
	if !filled {
		d.warn(t.At() + ": the row sets no parameter, so its point has the defaults")
	}
	d.rows = append(d.rows, t.At())
	return nil
}

func (d *description) parseCell(t *textfile.Table, column int, st *setting) (v value, err error) {
	text := t.Text(column)
	if text == "" {
		return value{}, nil
	}
	if len(st.option.Choices) == 0 {
		if text, err = t.NumberText(column, st.option.Spec); err != nil {
			return value{}, err
		}
	}
	cell := *st.entry
	cell.texts, cell.origin = []string{text}, t.At()
	values, _, err := d.parseValues(&cell, st.option.Spec)
	if err != nil {
		return value{}, cell.locate(err)
	}
	if len(values) > 1 {
		return value{}, t.Errorf("%s = %.40q is several values: a cell holds one", st.path, text)
	}
	return values[0], nil
}

var (
	timeNames  = []string{"time", "t", "times"}
	valueNames = []string{"value", "values", "amplitude", "stimulus", "input", "mu", "mu-ext", "sigma", "sigma-ext", "poisson-rate", "rate"}
)

// courseColumns returns the positions of a stimulus table's times and values.
func courseColumns(t *textfile.Table) (time, value int, err error) {
	var times, named, others []int
	for i, c := range t.Columns {
		switch {
		case t.HasHeader && c.IsIndex():
		case slices.Contains(timeNames, c.Key), !t.HasHeader && i == 0:
			times = append(times, i)
		case slices.Contains(valueNames, c.Key):
			named = append(named, i)
		default:
			others = append(others, i)
		}
	}
	if len(named) == 0 {
		named = others
	}
	if len(times) != 1 || len(named) != 1 {
		return 0, 0, t.Errorf("a stimulus file needs one column of times and one of values, as time_ms,mu; this has %d columns: %s", len(t.Columns), t.Names())
	}
	return times[0], named[0], nil
}

func readTimeCourse(path string, warn func(string)) (*timeCourse, error) {
	f, err := textfile.Open(path)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	t, err := f.Table(func(name string) bool {
		key, _ := textfile.SplitUnit(name)
		return slices.Contains(timeNames, key) || slices.Contains(valueNames, key)
	})
	if err != nil {
		return nil, err
	}
	timeAt, valueAt, err := courseColumns(t)
	if err != nil {
		return nil, err
	}
	header := t.Columns[valueAt]
	c := &timeCourse{unit: amplitudeUnit(header.Unit)}
	for _, target := range []model.Target{model.TargetMu, model.TargetSigma, model.TargetPoissonRate} {
		if key := strings.TrimSuffix(header.Key, "-ext"); key == string(target) || key == "rate" && target == model.TargetPoissonRate {
			c.target = string(target)
		}
	}
	if t.Columns[timeAt].Unit == "" {
		warn(fmt.Sprintf("%s names no unit of time, so its times are read as ms: name the column time_ms or time_s", path))
	}
	times := courseColumn{timeAt, param.Spec{Name: "time", Unit: "ms", Min: -param.Onset.Max, Max: param.Onset.Max}, &c.times}
	values := courseColumn{valueAt, param.Spec{Name: "value", Unit: c.unit, Min: param.Amplitude.Min, Max: param.Amplitude.Max}, &c.values}
	if err := readCourse(t, times, values); err != nil {
		return nil, err
	}
	return c, nil
}

type courseColumn struct {
	at      int
	spec    param.Spec
	numbers *[]float64
}

func readCourse(t *textfile.Table, times, values courseColumn) error {
	columns, factors := [2]courseColumn{times, values}, [2]float64{1, 1}
	for i, c := range columns {
		if unit := t.Columns[c.at].Unit; unit != "" {
			factor, ok := param.Factor(unit, c.spec.Unit)
			if !ok {
				return t.Errorf("%s cannot be given in %q: times are in ms or s, values in mV or Hz", c.spec.Name, unit)
			}
			factors[i] = toFloat(factor)
		}
	}
	for row := 0; t.Next(); row++ {
		if row == param.MaxStimulusRows {
			return t.Errorf("too many rows: the limit is %d", param.MaxStimulusRows)
		}
		for i, c := range columns {
			x, err := t.Number(c.at, &c.spec)
			if err != nil {
				return err
			}
			if factors[i] != 1 {
				x = significant(x*factors[i], 15) // the decimal that the other unit would have had
			}
			if err := c.spec.Check(x); err != nil {
				return t.Errorf("%v", err)
			}
			*c.numbers = append(*c.numbers, x+0)
		}
		if all := *times.numbers; row > 0 && all[row] < all[row-1] {
			return t.Errorf("time falls from %s to %s ms: sort the rows by time", param.Format(all[row-1]), param.Format(all[row]))
		}
	}
	if t.Err() == nil && len(*times.numbers) == 0 {
		return param.Errorf("%s has no rows", t.Path)
	}
	return t.Err()
}
