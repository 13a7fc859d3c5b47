package recording

import (
	"cmp"
	"math"
	"strconv"
	"strings"

	"github.com/mesosweep/mesosweep/internal/input/textfile"
	"github.com/mesosweep/mesosweep/internal/param"
)

const defaultBin = 0.5 // ms

// Options says what the files themselves may not. Its texts are those of the flags.
type Options struct {
	Populations    []Population // of the model; none stands for one of unknown size
	Assignments    []string     // --population: E=FILE, E=1-800 or E=LABEL
	Recorded       []string     // --recorded: M, or E=M
	Observed       []string     // --observed: START:STOP,..., FILE or E=FILE
	Excluded       []string     // --exclude: START:STOP,... or FILE
	Clusters       []string     // --clusters: the labels of a sorter's clusters to use
	Columns        string       // --columns: as "neuron,time", or "rows"
	TimeUnit       string       // s, ms, us, a step such as 0.1ms, or a sampling rate such as 30kHz
	FilesAreTrials bool         // --trials
	Pool           bool         // --pool
	Stimulated     bool         // the model has a stimulus, so the trials must be aligned with it
	Memory         int64        // bytes that the rates may take; 0 for no limit
	Bin            float64      // ms; 0 for the default
	From, To       *float64     // s; nil for where the recording begins and ends
	TraceBin       float64      // ms, of a rate trace without times; 0 if it is not given
}

// Population is one of the model's.
type Population struct {
	Name string
	N    int // 0 for as many neurons as fire

	recorded int  // 0 if that is not known
	isStated bool // recorded comes from --recorded, and not from a range of neurons
}

// isSubset reports whether fewer neurons were recorded than the population has.
func (p Population) isSubset() bool { return p.recorded > 0 && p.recorded < p.N }

// The widest that a time, a neuron's number, a sampling rate and a rate can be.
var (
	timeSpec     = param.Spec{Name: "time", Unit: "s", Min: -4e9, Max: 4e9}
	neuronSpec   = param.Spec{Name: "neuron", Min: 0, Max: 1 << 53, Whole: true}
	samplingSpec = param.Spec{Name: "the sampling rate", Unit: "Hz", Min: 1e-3, Max: 1e12}
	rateSpec     = param.Spec{Name: "rate", Unit: "Hz", Min: -1e7, Max: 1e7}
)

// unboundedTime is for a time that is still in its file's unit, and so cannot be checked yet.
var unboundedTime = param.Spec{Name: timeSpec.Name, Max: math.Inf(1)}

// The ranges of Options.From, To and TraceBin, which the caller checks as it parses them.
var (
	FromSpec     = param.Spec{Name: "from", Unit: "s", Min: timeSpec.Min, Max: timeSpec.Max}
	ToSpec       = param.Spec{Name: "to", Unit: "s", Min: timeSpec.Min, Max: timeSpec.Max}
	TraceBinSpec = param.Spec{Name: "trace-bin", Unit: "ms", Min: 1e-6, Max: param.Bin.Max}
)

func (r *reader) parseOptions() (err error) {
	if r.TimeUnit != "" {
		if r.msPerTime, err = parseTimeUnit(r.TimeUnit); err != nil {
			return err
		}
	}
	if r.From != nil && r.To != nil && *r.To <= *r.From {
		return param.Errorf("to = %g s is out of range: it must lie after from, %g s", *r.To, *r.From)
	}
	return cmp.Or(param.Bin.Check(r.Bin), r.parseColumns(), r.parseRecorded(), r.parseAssignments())
}

// parseRecorded reads entries such as "50" and "E=50,I=20".
func (r *reader) parseRecorded() error {
	for _, entry := range strings.FieldsFunc(strings.Join(r.Recorded, ","), func(c rune) bool { return c == ',' }) {
		name, number, named := strings.Cut(entry, "=")
		if !named {
			number = name
		}
		recorded, err := strconv.Atoi(textfile.Clean(number))
		if err != nil || recorded < 1 {
			return param.Errorf("recorded = %q is not a number of neurons: give one for all populations, as 50, or for each, as E=50", entry)
		}
		populations := r.Populations
		if named {
			at, err := r.population("recorded", name)
			if err != nil {
				return err
			}
			populations = populations[at : at+1]
		}
		for i, p := range populations {
			if p.N > 0 && recorded > p.N {
				return param.Errorf("recorded = %d is out of range: the population %s has %d neurons, and --population says which of a recording's are its own", recorded, p.Name, p.N)
			}
			populations[i].recorded, populations[i].isStated = recorded, true
		}
	}
	return nil
}
