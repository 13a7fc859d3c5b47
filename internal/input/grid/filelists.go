package grid

import (
	"cmp"
	"slices"
	"strings"

	"github.com/mesosweep/mesosweep/internal/input/document"
	"github.com/mesosweep/mesosweep/internal/input/textfile"
	"github.com/mesosweep/mesosweep/internal/param"
)

// This file reads a population's lists of Poisson inputs and of stimuli.

func (r *fileReader) readPoissonList(b *openBlock, list *document.Node) error {
	if len(list.Children) > param.MaxPoissonInputs {
		return param.Errorf("%s: too many Poisson inputs: the limit is %d", r.at(list), param.MaxPoissonInputs)
	}
	for i, item := range list.Children {
		if !item.IsMapping() {
			return param.Errorf("%s: a Poisson input is a set of keys and values, as {rate: 2400, j: 0.1}", r.at(item))
		}
		for _, n := range item.Children {
			key, unit := r.vocabulary.key(poissonSection, n.Key)
			switch {
			case textfile.IsRemark(textfile.Key(n.Key)), n.IsEmpty(), saysPoisson(n):
			case !strings.HasPrefix(key, firstPoisson):
				return unknownKey(r.at(n), "key of a Poisson input", n.Key, PoissonKeys())
			default:
				if err := r.addEntry(b, n, poissonField(i, key), unit); err != nil {
					return err
				}
			}
		}
		if Find(b.Entries, poissonInputs[i].rate.Name) == nil {
			return param.Errorf("%s: a Poisson input needs its rate, in Hz", r.at(item))
		}
	}
	return nil
}

// PoissonKeys returns the keys of an item in a list of Poisson inputs.
func PoissonKeys() (keys []string) {
	for _, name := range parameterNames(param.Population) {
		if key, found := strings.CutPrefix(name, firstPoisson); found {
			keys = append(keys, key)
		}
	}
	return keys
}

func (r *fileReader) readStimuli(b *openBlock, list *document.Node) error {
	if len(list.Items()) > param.MaxStimuli {
		return param.Errorf("%s: too many stimuli: the limit is %d", r.at(list), param.MaxStimuli)
	}
	for i, n := range list.Items() {
		if !n.IsMapping() {
			return param.Errorf("%s: a stimulus is a set of keys and values, as {shape: step, amplitude: 2}", r.at(n))
		}
		if err := r.readStimulus(b, n, stimulusPrefixes[i]); err != nil {
			return err
		}
	}
	return nil
}

func (r *fileReader) readStimulus(b *openBlock, mapping *document.Node, prefix string) error {
	needsTable := false
	columns := map[string]Entry{} // "times" and "values"
	for _, n := range mapping.Children {
		key, unit := r.vocabulary.key(stimulusSpec.Name, n.Key)
		word, wordUnit := textfile.SplitUnit(n.Key)
		var err error
		switch {
		case textfile.IsRemark(textfile.Key(n.Key)), n.IsEmpty():
		case word == "times" || word == "values":
			var column Entry
			column, err = r.entry(b, n, word)
			column.Unit = wordUnit
			columns[word] = column
		case key == stimulusSpec.Name && slices.Contains([]string{"table", "file", "csv"}, textfile.Key(n.Text)):
			needsTable = true
		case key == populationsKey || word == "population":
			err = param.Errorf("%s: to stimulate one population, put the stimulus among its keys", r.at(n))
		case isStimulusField(key):
			err = r.addEntry(b, n, prefix+key, unit)
		default:
			err = unknownKey(r.at(n), "stimulus key", n.Key, append([]string{"shape", "file", "times", "values"}, stimulusDetails...))
		}
		if err != nil {
			return err
		}
	}
	shape := Entry{Key: prefix + stimulusSpec.Name, Rank: b.rank, Origin: r.at(mapping)}
	switch {
	case len(columns) == 1:
		return shape.Errorf("a stimulus table needs both times and values")
	case len(columns) == 2:
		table, err := inlineTimeCourse(columns["times"], columns["values"])
		shape.Table = table
		return cmp.Or(err, b.add(shape))
	case needsTable && Find(b.Entries, shape.Key) == nil:
		return shape.Errorf("this stimulus needs a file, or times and values")
	}
	return nil
}
