package recording

import (
	"cmp"
	"math"
	"slices"
	"unicode"

	"github.com/mesosweep/mesosweep/internal/param"
)

var offsetSpec = param.Spec{Name: "time_offset", Unit: "ms", Min: -1000, Max: 1000}

// neuronName identifies a neuron that has a label, or whose number counts within a group.
type neuronName struct {
	group, label string
	number       int64
}

// neuronID returns a number for a named neuron. It lies beyond those that files can hold.
func (r *reader) neuronID(name neuronName) int64 {
	id, known := r.neuronIDs[name]
	if !known {
		id = int64(neuronSpec.Max) + 1 + int64(len(r.neuronIDs))
		r.neuronIDs[name] = id
	}
	return id
}

// spikeReader turns the rows of one table into spikes.
type spikeReader struct {
	*reader
	file                          file
	table                         *table
	layout                        *layout
	time, offset, neuron          int // columns
	trials, populations, channels labelColumns
	timeSpec                      param.Spec // in the file's unit
	neuronsHaveLabels             bool
	trialLabel                    string // of the row before
	trialNumber                   int
}

func (r *reader) newSpikeReader(f file, t *table, l *layout) *spikeReader {
	limit := timeSpec.Max * 1000 / l.msPerTime
	s := &spikeReader{
		reader: r, file: f, table: t, layout: l, time: l.find(timeRole), offset: l.find(offsetRole), neuron: l.find(neuronRole),
		trials: l.labelColumns(trialRole), populations: l.labelColumns(populationRole), channels: l.labelColumns(channelRole),
		timeSpec: param.Spec{Name: timeSpec.Name, Min: -limit, Max: limit}, trialNumber: absent,
	}
	// Neurons may be named by words, such as "unit_3" or "#3".
	s.neuronsHaveLabels = s.neuron != absent && !slices.ContainsFunc(t.sample, func(row []string) bool {
		return s.neuron < len(row) && row[s.neuron] != "" && row[s.neuron][0] != '#' && !unicode.IsLetter([]rune(row[s.neuron])[0])
	})
	return s
}

func (r *reader) readSpikes(f file, t *table, l *layout) error {
	s := r.newSpikeReader(f, t, l)
	latest := math.Inf(-1)
	return r.eachRow(t, func() error {
		written, err := t.Number(s.time, &s.timeSpec)
		if err != nil {
			return err
		}
		// A lone column was taken for spike times only because its first rows rose.
		if l.guessed && s.neuron == absent && l.columns[s.time].unit == "" && written < latest {
			return question(t.path, spikeTimes, rates)
		}
		latest = written
		neuron, population, err := s.identify()
		if err != nil || population == absent {
			return err
		}
		if t.listsNeurons {
			r.markRecorded(population, neuron)
		}
		return s.add(written, neuron, population)
	})
}

// eachNeuron reads a table whose rows are about neurons, and are no spikes. It lists those that
// belong to the model, and calls use for their rows.
func (r *reader) eachNeuron(f file, t *table, use func(population int, neuron int64) error) error {
	defer func(spikes int64) { r.unassigned = spikes }(r.unassigned) // these rows must not count as spikes left out
	s := r.newSpikeReader(f, t, r.declaredLayout(t))
	for t.Next() {
		neuron, population, err := s.identify()
		if err == nil && population != absent {
			r.markRecorded(population, neuron)
			err = use(population, neuron)
		}
		if err != nil {
			return err
		}
	}
	return t.Err()
}

// identify returns the neuron and the population of the current row. Either may be absent.
func (s *spikeReader) identify() (neuron int64, population int, err error) {
	t, name := s.table, neuronName{number: absent}
	if s.neuronsHaveLabels && t.Text(s.neuron) != "" {
		name.label = t.Text(s.neuron)
	} else if s.neuron != absent {
		number, err := t.Number(s.neuron, &neuronSpec)
		if err != nil {
			return 0, 0, err
		}
		if number < 0 || number > neuronSpec.Max || number != math.Trunc(number) {
			return 0, 0, t.Errorf("%v", neuronSpec.Check(number))
		}
		name.number = int64(number)
	}
	label, err := s.populations.label(t)
	if err != nil {
		return 0, 0, err
	}
	channel, err := s.channels.label(t)
	if err != nil {
		return 0, 0, err
	}
	population = s.populationOf(s.file, label, name.number)
	if label != "" || channel != "" {
		name.group = label + "/" + channel
	}
	if s.Pool && !s.FilesAreTrials {
		name.group += "/" + s.file.path
	}
	if s.neuron == absent || name.group == "" && name.label == "" {
		return name.number, population, nil
	}
	return s.neuronID(name), population, nil
}

// add counts a spike of the current row, whose time is as the file has it.
func (s *spikeReader) add(written float64, neuron int64, population int) error {
	t, ms := s.table, written*s.layout.msPerTime
	if s.offset != absent {
		offset, err := t.Number(s.offset, &offsetSpec)
		if err != nil {
			return err
		}
		ms -= offset
	}
	if math.Abs(ms) > timeSpec.Max*1000 {
		return t.Errorf("%v", timeSpec.Check(ms/1000))
	}
	label, err := s.trials.label(t)
	if err != nil {
		return err
	}
	if label != s.trialLabel || s.trialNumber == absent {
		s.trialLabel, s.trialNumber = label, s.trial(s.file, cmp.Or(label, t.trial))
	}
	event := spike{
		neuron: neuron, time: int64(math.Round(ms * nsPerMs)),
		population: int32(population), trial: int32(s.trialNumber), file: int32(s.file.number),
	}
	if err := s.counter.add(event, written); err != nil {
		return t.Errorf("%v", err)
	}
	return nil
}
