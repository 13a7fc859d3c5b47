package config

import (
	"cmp"
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"fmt"
	"slices"
	"strings"

	"github.com/mesosweep/mesosweep/internal/input/textfile"
	"github.com/mesosweep/mesosweep/internal/param"
	"github.com/mesosweep/mesosweep/internal/portable"
	"github.com/mesosweep/mesosweep/solver/model"
)

// timeCourse is a stimulus given as a table.
type timeCourse struct {
	times, values []float64
	target        string // what the header implies, if anything
	unit          string // of the values, if the header names one
}

func (c *timeCourse) digest() string {
	h := sha256.New()
	_ = binary.Write(h, binary.LittleEndian, slices.Concat(c.times, c.values))
	return hex.EncodeToString(h.Sum(nil)[:4])
}

func inlineTimeCourse(origin string, times, values *entry) (*timeCourse, error) {
	if times == nil || values == nil {
		return nil, param.Errorf("%s: a stimulus table needs both times and values", origin)
	}
	unit := amplitudeUnit(values.unit + values.text())
	t := numberList{spec: param.Spec{Name: "times", Unit: "ms", Min: -param.Onset.Max, Max: param.Onset.Max}, unit: times.unit, room: param.MaxPoints}
	v := numberList{spec: param.Spec{Name: "values", Unit: unit, Min: param.Amplitude.Min, Max: param.Amplitude.Max}, unit: values.unit, room: param.MaxPoints}
	if err := cmp.Or(times.locate(t.add(strings.Join(times.texts, ", "))), values.locate(v.add(strings.Join(values.texts, ", ")))); err != nil {
		return nil, err
	}
	if len(t.numbers) != len(v.numbers) || !slices.IsSorted(t.numbers) {
		return nil, times.errorf("a stimulus table needs one value for each time, and times that never fall")
	}
	return &timeCourse{times: t.numbers, values: v.numbers, unit: unit}, nil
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
				x = portable.Significant(x*factors[i], 15) // the decimal that the other unit would have had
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
