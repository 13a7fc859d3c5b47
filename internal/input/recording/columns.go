package recording

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"github.com/mesosweep/mesosweep/internal/input/textfile"
	"github.com/mesosweep/mesosweep/internal/param"
)

// role is what a column holds. The roles that --columns takes are written as they are there.
type role string

const (
	neuronRole     role = "neuron"
	timeRole       role = "time"
	rateRole       role = "rate"
	trialRole      role = "trial"
	populationRole role = "population"
	channelRole    role = "channel" // an electrode or the like, within which neurons may be numbered
	skipRole       role = "skip"

	countRole    role = "count"    // a rate, given as the spikes in each bin
	stepRole     role = "step"     // time, counted in steps
	offsetRole   role = "offset"   // NEST's ms before the end of the step
	idRole       role = "id"       // the neuron, unless another column is, or it numbers the rows
	analogueRole role = "analogue" // what NEST's multimeter or weight recorder writes
	unknownRole  role = ""
)

// spellings gives the role of each name, without its hyphens, plural and endings such as "id".
var spellings = func() map[string]role {
	roles := map[string]role{}
	for r, names := range map[role]string{
		neuronRole:     "sender neuron unit cell cluster spikecluster spiketemplate gid node i",
		timeRole:       "time t spiketime timestamp bincentre bincenter binstart",
		rateRole:       "rate firingrate populationrate poprate meanrate activity nu r",
		trialRole:      "trial replica run repeat repetition rep sweep",
		populationRole: "population pop layer area region",
		channelRole:    "channel chan ch electrode tetrode shank probe",
		countRole:      "count spikecount nspike",
		stepRole:       "timestep step sample",
		offsetRole:     "timeoffset offset",
		idRole:         "id index idx",
		analogueRole:   "vm gex gin weights",
	} {
		for name := range strings.FieldsSeq(names) {
			roles[name] = r
		}
	}
	return roles
}()

var nameEnding = regexp.MustCompile(`(?:id|index|indices|idx|number|num|nr|no|name|label)?s?$`)

func roleOf(key string) role {
	key = strings.ReplaceAll(key, "-", "")
	return cmp.Or(spellings[key], spellings[strings.TrimSuffix(key, "s")], spellings[nameEnding.ReplaceAllString(key, "")])
}

// column is how one column is read.
type column struct {
	role  role
	name  string // as the header has it
	unit  string
	label string // of the population whose rate it holds, if its name gives one
}

// spikesPerBin is the unit of a column of counts.
const spikesPerBin = "spikes per bin"

// labelledRate matches keys such as "rate-exc" and "e-rate".
var labelledRate = regexp.MustCompile(`^(?:rates?|nu|r)-(.+)$|^(.+)-rates?$`)

// columnNamed returns what a name declares.
func (r *reader) columnNamed(name string) column {
	key, unit := textfile.SplitUnit(name)
	c := column{role: roleOf(key), name: name, unit: unit}
	if c.role == countRole {
		c.role, c.unit = rateRole, cmp.Or(unit, spikesPerBin)
	}
	if parts := labelledRate.FindStringSubmatch(key); c.role == unknownRole && parts != nil {
		c.role, c.label = rateRole, parts[1]+parts[2]
	} else if c.role == unknownRole && r.findPopulation(key) != absent {
		c.role, c.label = rateRole, key
	}
	return c
}

func (r *reader) parseColumns() error {
	if r.Columns == "" || r.holdsTrains() {
		return nil
	}
	for name := range strings.SplitSeq(r.Columns, ",") {
		c := r.columnNamed(name)
		switch name = textfile.Clean(name); {
		case slices.Contains([]string{"skip", "ignore", "index", "-", "_", ""}, name):
			c = column{role: skipRole}
		case len(r.Populations) > 1 && slices.ContainsFunc(r.Populations, func(p Population) bool { return p.Name == name }):
			c = column{role: rateRole, label: name} // a population may well be called I
		case c.role == unknownRole:
			return param.Errorf("columns = %q is unknown: list neuron, time, rate, count, trial, population, channel or skip for each column, or give rows or columns", r.Columns)
		}
		r.stated = append(r.stated, c)
	}
	return nil
}
