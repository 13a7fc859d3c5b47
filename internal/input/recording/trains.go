package recording

import (
	"strings"

	"github.com/mesosweep/mesosweep/internal/param"
	"github.com/mesosweep/mesosweep/internal/warning"
)

// The values of --columns for a table whose cells are all spike times.
const (
	rowsLayout    = "rows"    // each row is a neuron
	columnsLayout = "columns" // each column is one
)

func (o Options) holdsTrains() bool { return o.Columns == rowsLayout || o.Columns == columnsLayout }

// isPadding reports whether a cell only fills a short train up to the length of the longest.
func isPadding(cell string) bool { return cell == "" || strings.EqualFold(cell, "nan") || cell == "NA" }

// startsWithLabels reports whether the first column numbers or names the rows.
func (t *table) startsWithLabels() bool {
	return t.numbersItsRows() || t.hasHeader && t.columns[0].IsIndex()
}

func (t *table) numbersItsRows() bool {
	numbers := t.sampleNumbers(0)
	return len(numbers) > 2 && countsUp(numbers)
}

// fitsTrains reports whether the numbers in the first rows rise along each row, or else down each
// column, as spike times do. A few may repeat, or be out of order.
func (t *table) fitsTrains(along string) bool {
	var rises, others int
	latest := map[int]float64{} // by train
	for row, cells := range t.sample {
		for column, cell := range cells {
			x, isNumber := parseSample(cell)
			if !isNumber || x == 0 || column == 0 && t.startsWithLabels() {
				continue
			}
			train := row
			if along == columnsLayout {
				train = column
			}
			if before, known := latest[train]; known && x > before {
				rises++
			} else if known {
				others++
			}
			latest[train] = x
		}
	}
	return rises >= 4*others
}

// wideTableQuestion asks about a table of more than two columns, and offers only what its numbers fit.
func wideTableQuestion(t *table) error {
	var choices []string
	if t.fitsTrains(rowsLayout) {
		choices = append(choices, "for a row of spike times per neuron, give --columns rows")
	}
	// Two rows are more likely a row of neurons above a row of times.
	if t.fitsTrains(columnsLayout) && !t.isRagged() && len(t.sample) > 2 {
		choices = append(choices, "for a column of spike times per neuron, give --columns columns")
	}
	const maxListed = 8
	if len(t.columns) <= maxListed && !t.isRagged() {
		choices = append(choices, "for a row per spike or per bin, give --columns with neuron, time, rate, trial, population or skip for each column")
	}
	if choices == nil {
		return param.Errorf("%s has %d columns, and its numbers do not rise as each neuron's spike times do: save a row for each spike, with the columns neuron and time_ms, or the population's rate", t.path, len(t.columns))
	}
	return Ambiguous("%s: it is unclear what the columns hold: %s", t.path, strings.Join(choices, "; "))
}

// readSpikeTrains reads a table with a row, or a column, of spike times for each neuron. The neurons
// count from firstNeuron unless the table numbers them, and an empty row is a silent one.
func (r *reader) readSpikeTrains(f file, t *table, along string, firstNeuron int) error {
	l := &layout{columns: []column{{role: timeRole}}}
	if err := r.readTimeUnit(t, l); err != nil {
		return err
	}
	if !t.fitsTrains(along) {
		return param.Errorf("%s: the numbers do not rise along the %s, as a neuron's spike times do: sort them, or check --columns", t.path, along)
	}
	s, byRow, numbered := r.newSpikeReader(f, t, l), along == rowsLayout, t.numbersItsRows()
	first := 0
	if t.startsWithLabels() {
		first = 1
	}
	row := absent
	return r.eachRow(t, func() (err error) {
		row++
		number := float64(firstNeuron + row + t.EmptyRows())
		if byRow && numbered {
			if number, err = t.Number(0, &neuronSpec); err != nil {
				return err
			}
		}
		for at := first; at < t.Width(); at++ {
			if isPadding(t.Text(at)) {
				continue
			}
			isLater := at > first
			if !byRow {
				number, isLater = float64(firstNeuron+at-first), row > 0
			}
			if err := s.addToTrain(at, r.trainName(f, int64(number)), isLater); err != nil {
				return err
			}
		}
		return nil
	})
}

// trainName names the neuron of a file's train. Only trials have the same neurons in each file.
func (r *reader) trainName(f file, number int64) neuronName {
	if r.FilesAreTrials {
		return neuronName{number: number}
	}
	return neuronName{group: f.path, number: number}
}

// addToTrain counts the spike in a cell of the current row. isLater is set unless it begins its train.
func (s *spikeReader) addToTrain(column int, name neuronName, isLater bool) error {
	written, err := s.table.Number(column, &s.timeSpec)
	if err != nil {
		return err
	}
	if written == 0 && isLater {
		s.warn(warning.RecordingPadding, nil, "%s: zeros after a neuron's first spike are taken for padding, and are not counted.", s.table.path)
		return nil
	}
	population := s.populationOf(s.file, "", name.number)
	if population == absent {
		return nil
	}
	return s.add(written, s.neuronID(name), population)
}
