package config

import (
	"cmp"
	"path/filepath"
	"strings"

	"github.com/mesosweep/mesosweep/internal/input/textfile"
	"github.com/mesosweep/mesosweep/internal/param"
	"github.com/mesosweep/mesosweep/solver/model"
)

// parseStimuli reads a list of shapes and files.
func (d *description) parseStimuli(e *entry) ([]value, error) {
	if e.table != nil {
		return []value{{text: "table-" + e.table.digest(), table: e.table}}, nil
	}
	var values []value
	for item := range strings.SplitSeq(e.text(), ",") {
		item = strings.TrimSpace(item)
		if !strings.ContainsAny(item, `./\`) {
			word := textfile.Key(item)
			if err := stimulusSpec.CheckChoice(word); err != nil {
				return nil, param.Errorf("%v, or name a CSV file", err)
			}
			values = append(values, value{text: word})
			continue
		}
		path := e.path(item)
		if d.tables[path] == nil {
			table, err := readTimeCourse(path, d.warn)
			if err != nil {
				return nil, err
			}
			d.tables[path] = table
		}
		values = append(values, value{text: d.tableName(path), table: d.tables[path]})
	}
	return distinct(values), nil
}

// tableName returns a file's name without its folder, unless that would confuse it with another.
func (d *description) tableName(path string) string {
	name := filepath.Base(path)
	if first, taken := d.tableNames[name]; taken && first != path {
		return name + "-" + d.tables[path].digest()
	}
	d.tableNames[name] = path
	return name
}

var stimulusPrefixes = func() (prefixes [param.MaxStimuli]string) {
	for i := range prefixes {
		prefixes[i] = stimulusPrefix(i)
	}
	return prefixes
}()

func (b *builder) stimuli(p *part) []model.Stimulus {
	var all []model.Stimulus
	for i, prefix := range stimulusPrefixes {
		st := b.highest(p, prefix+stimulusSpec.Name)
		if i > 0 && st == nil {
			continue
		}
		if first := b.highest(p, stimulusSpec.Name); i > 0 && first != nil && first.rank > st.rank && b.chosen[first.id].text == noStimulus {
			for _, spec := range stimulusFields {
				b.displace(p, first, prefix+spec.Name) // "none" switches off the whole list
			}
			b.differs[first.id] = true
			continue
		}
		if s := b.stimulus(p, prefix); s.Shape != noStimulus {
			all = append(all, s)
		}
	}
	return all
}

func (b *builder) stimulus(p *part, prefix string) model.Stimulus {
	shape := b.take(p, prefix+stimulusSpec.Name, defaultOf(stimulusSpec))
	for _, spec := range stimulusFields[1:] {
		b.drop(p, prefix+spec.Name, prefix+stimulusSpec.Name) // without effect on those taken below
	}
	s := model.Stimulus{Shape: model.Shape(shape.text)}
	if shape.text == noStimulus {
		return s
	}
	number := func(spec param.Spec) float64 {
		v := b.take(p, prefix+spec.Name, defaultOf(spec))
		if v.text == "" {
			b.failIn(p, param.Errorf("a %s stimulus needs its %s (%s)", s.Shape, spec.Name, cmp.Or(spec.Unit, "in its target's unit")))
		}
		return v.number
	}
	if table := shape.table; table != nil {
		target := cmp.Or(table.target, param.Target.Default)
		if table.target == "" && table.unit == param.PoissonRate.Unit {
			target = string(model.TargetPoissonRate)
		}
		s.Shape, s.Target = model.Table, model.Target(b.take(p, prefix+param.Target.Name, value{text: target}).text)
		b.checkUnit(p, s.Target, table.unit)
		s.Times = transformed(table.times, 1, number(param.Onset))
		s.Values = transformed(table.values, b.take(p, prefix+param.Amplitude.Name, numberValue(1)).number, 0)
		return s
	}
	s.Target = model.Target(b.take(p, prefix+param.Target.Name, defaultOf(param.Target)).text)
	s.Amplitude = number(param.Amplitude)
	if st := b.highest(p, prefix+param.Amplitude.Name); st != nil {
		b.checkUnit(p, s.Target, amplitudeUnit(st.text()+st.unit))
	}
	switch s.Shape {
	case model.Sine:
		s.Frequency = number(param.Frequency)
	case model.Pulse:
		s.Onset, s.Width = number(param.Onset), number(param.Width)
	default:
		s.Onset = number(param.Onset)
	}
	return s
}

func (b *builder) checkUnit(p *part, target model.Target, unit string) {
	if o, _ := optionOf(string(target)); unit != "" && unit != o.Unit {
		b.failIn(p, param.Errorf("the stimulus is given in %s, but its target %s is in %s", unit, target, o.Unit))
	}
}

// transformed scales and shifts a column. Points share the column if that changes nothing.
func transformed(column []float64, factor, offset float64) []float64 {
	if factor == 1 && offset == 0 {
		return column
	}
	result := make([]float64, len(column))
	for i, x := range column {
		result[i] = float64(x*factor) + offset
	}
	return result
}
