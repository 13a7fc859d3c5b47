package grid

import (
	"cmp"
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"path/filepath"
	"slices"
	"strings"

	"github.com/mesosweep/mesosweep/internal/input/textfile"
	"github.com/mesosweep/mesosweep/internal/param"
	"github.com/mesosweep/mesosweep/internal/portable"
)

// TimeCourse is a stimulus that is given as a table.
type TimeCourse struct {
	Times, Values []float64
	Name, Unit    string // of the column of values, if it has them
}

// defaultTarget returns the input that the name or the unit of the values implies.
func (c *TimeCourse) defaultTarget() string {
	switch name := strings.TrimSuffix(c.Name, "-ext"); {
	case slices.Contains(param.Target.Choices, name):
		return name
	case name == "rate" || c.Unit == param.PoissonRate.Unit:
		return param.PoissonRate.Name
	}
	return param.Target.Default
}

func (c *TimeCourse) digest() string {
	h := sha256.New()
	_ = binary.Write(h, binary.LittleEndian, slices.Concat(c.Times, c.Values))
	return hex.EncodeToString(h.Sum(nil)[:4])
}

// specs returns the units and ranges of the two columns.
func (c *TimeCourse) specs() (times, values param.Spec) {
	return param.Spec{Name: "time", Unit: "ms", Min: -param.Onset.Max, Max: param.Onset.Max},
		param.Spec{Name: "value", Unit: c.Unit, Min: param.Amplitude.Min, Max: param.Amplitude.Max}
}

// inlineTimeCourse parses the lists "times" and "values" of a campaign file.
func inlineTimeCourse(times, values Entry) (*TimeCourse, error) {
	c := &TimeCourse{Unit: amplitudeUnit(values.Unit + values.Text())}
	timeSpec, valueSpec := c.specs()
	t := numberList{spec: timeSpec, unit: times.Unit, limit: param.MaxPoints}
	v := numberList{spec: valueSpec, unit: values.Unit, limit: param.MaxPoints}
	if err := cmp.Or(times.Locate(t.add(strings.Join(times.Texts, ", "))), values.Locate(v.add(strings.Join(values.Texts, ", ")))); err != nil {
		return nil, err
	}
	if len(t.numbers) != len(v.numbers) || !slices.IsSorted(t.numbers) {
		return nil, times.Errorf("a stimulus table needs one value for each time, and times that never fall")
	}
	c.Times, c.Values = t.numbers, v.numbers
	return c, nil
}

// The names by which the two columns of a stimulus file are recognised.
var (
	timeNames  = []string{"time", "t", "times"}
	valueNames = []string{"value", "values", "amplitude", "stimulus", "input", "mu", "mu-ext", "sigma", "sigma-ext", "poisson-rate", "rate"}
)

func findStimulusColumns(t *textfile.Table) (time, value int, err error) {
	var times, values, others []int
	for i, c := range t.Columns {
		switch {
		case t.HasHeader && c.IsIndex():
		case slices.Contains(timeNames, c.Key), !t.HasHeader && i == 0:
			times = append(times, i)
		case slices.Contains(valueNames, c.Key):
			values = append(values, i)
		default:
			others = append(others, i)
		}
	}
	if len(values) == 0 {
		values = others
	}
	if len(times) != 1 || len(values) != 1 {
		return 0, 0, t.Errorf("a stimulus file needs one column of times and one of values, as time_ms,mu; this has %d columns: %s", len(t.Columns), t.Names())
	}
	return times[0], values[0], nil
}

// stimulusFile reads a file once. Labels show its name without the folder, and with a digest if a
// file in another folder has the same name.
func (g *Grid) stimulusFile(path string) (_ value, err error) {
	table := g.description.Tables[path]
	if table == nil {
		if table, err = g.readTimeCourse(path); err != nil {
			return value{}, err
		}
		g.description.Tables[path] = table
	}
	name := filepath.Base(path)
	g.tablePaths[name] = cmp.Or(g.tablePaths[name], path)
	if g.tablePaths[name] != path {
		name += "-" + table.digest()
	}
	return value{text: name, table: table}, nil
}

func (g *Grid) readTimeCourse(path string) (*TimeCourse, error) {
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
	timeColumn, valueColumn, err := findStimulusColumns(t)
	if err != nil {
		return nil, err
	}
	if t.Columns[timeColumn].Unit == "" {
		return nil, param.Errorf("%s names no unit of time: name the column time_ms or time_s, in a first line such as time_ms,mu", path)
	}
	c := &TimeCourse{Name: t.Columns[valueColumn].Key, Unit: amplitudeUnit(t.Columns[valueColumn].Unit)}
	timeSpec, valueSpec := c.specs()
	readTime, timeErr := columnReader(t, timeColumn, timeSpec)
	readValue, valueErr := columnReader(t, valueColumn, valueSpec)
	if err := cmp.Or(timeErr, valueErr); err != nil {
		return nil, err
	}
	for row := 0; t.Next(); row++ {
		time, timeErr := readTime()
		value, valueErr := readValue()
		switch {
		case timeErr != nil || valueErr != nil:
			return nil, cmp.Or(timeErr, valueErr)
		case row == param.MaxStimulusRows:
			return nil, t.Errorf("too many rows: the limit is %d", param.MaxStimulusRows)
		case row > 0 && time < c.Times[row-1]:
			return nil, t.Errorf("time falls from %s to %s ms: sort the rows by time", param.Format(c.Times[row-1]), param.Format(time))
		}
		c.Times, c.Values = append(c.Times, time), append(c.Values, value)
	}
	if t.Err() == nil && len(c.Times) == 0 {
		return nil, param.Errorf("%s has no rows", path)
	}
	return c, t.Err()
}

// columnReader returns a function that reads a column of the current row, in the unit of spec.
func columnReader(t *textfile.Table, column int, spec param.Spec) (func() (float64, error), error) {
	factor := 1.0
	if unit := t.Columns[column].Unit; unit != "" {
		exact, ok := param.Factor(unit, spec.Unit)
		if !ok {
			return nil, t.Errorf("%s cannot be given in %q: times are in ms or s, values in mV or Hz", spec.Name, unit)
		}
		factor = toFloat(exact)
	}
	return func() (float64, error) {
		x, err := t.Number(column, &spec)
		if err != nil {
			return 0, err
		}
		if factor != 1 {
			x = portable.Significant(x*factor, 15) // so that 0.07 s gives exactly 70 ms
		}
		if err := spec.Check(x); err != nil {
			return 0, t.Errorf("%v", err)
		}
		return x + 0, nil // adding 0 turns -0 into 0
	}, nil
}
