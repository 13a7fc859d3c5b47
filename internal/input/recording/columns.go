package recording

import (
	"cmp"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/mesosweep/mesosweep/internal/input/textfile"
	"github.com/mesosweep/mesosweep/internal/param"
	"github.com/mesosweep/mesosweep/internal/warning"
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

const absent = -1

// layout is where a table keeps what, and in which units.
type layout struct {
	columns   []column
	guessed   bool // the roles follow from the numbers alone
	msPerTime float64
	timeUnit  string
}

// find returns the first column with a role, or absent.
func (l *layout) find(r role) int {
	return slices.IndexFunc(l.columns, func(c column) bool { return c.role == r })
}

func (l *layout) has(r role) bool { return l.find(r) != absent }

// replace gives another role to all columns that have the old one.
func (l *layout) replace(old, role role) {
	for i, c := range l.columns {
		if c.role == old {
			l.columns[i].role = role
		}
	}
}

func (r *reader) layoutOf(t *table) (*layout, error) {
	l := r.declaredLayout(t)
	var err error
	switch {
	case r.stated != nil:
		err = l.applyStated(t, r.stated)
	case !slices.ContainsFunc(l.columns, func(c column) bool { return c.role != unknownRole && c.role != skipRole }):
		err = r.guess(t, l)
	}
	if err != nil {
		return nil, err
	}
	l.settleRoles(t, r.stated != nil)
	if err := l.check(t); err != nil {
		return nil, err
	}
	var ignored []string
	for _, c := range l.columns {
		if c.role == unknownRole {
			ignored = append(ignored, strconv.Quote(c.name))
		}
	}
	if len(ignored) > 0 {
		r.warn(warning.RecordingColumnIgnored, nil, "%s: the column %s is not used. If it tells trials, populations or channels apart, say so, as in --columns %s; if not, give --columns %s.",
			t.path, strings.Join(ignored, " and "), l.flag(trialRole), l.flag(skipRole))
	}
	if !l.has(timeRole) {
		return l, nil
	}
	return l, r.readTimeUnit(t, l)
}

// declaredLayout returns the roles that the header gives.
func (r *reader) declaredLayout(t *table) *layout {
	l := &layout{}
	for _, header := range t.columns {
		c := r.columnNamed(header.Name)
		c.unit = cmp.Or(header.Unit, c.unit)
		_, inHz := param.Factor(c.unit, rateSpec.Unit)
		switch {
		case t.hasHeader && header.IsIndex():
			c.role = skipRole
		case inHz && (c.role == unknownRole || c.role == neuronRole):
			c.role, c.label = rateRole, header.Key
		}
		l.columns = append(l.columns, c)
	}
	// Counts stand in for a rate only where no column has a better claim.
	isRateOrNeuron := func(c column) bool { return c.role == neuronRole || c.role == rateRole && c.unit != spikesPerBin }
	for i, c := range l.columns {
		if c.unit == spikesPerBin && slices.ContainsFunc(l.columns, isRateOrNeuron) {
			l.columns[i].role, l.columns[i].unit = unknownRole, ""
		}
	}
	// Beside the rate of E, a column called I is no list of neurons.
	if at := l.find(neuronRole); at != absent && l.has(rateRole) && r.findPopulation(l.columns[at].name) != absent {
		l.columns[at].role, l.columns[at].label = rateRole, l.columns[at].name
	}
	return l
}

// applyStated gives the columns the roles of --columns, which may leave out a column of row numbers.
func (l *layout) applyStated(t *table, stated []column) error {
	if len(stated) == len(l.columns)-1 && l.columns[0].role == skipRole {
		stated = slices.Insert(slices.Clone(stated), 0, column{role: skipRole})
	}
	if len(stated) != len(l.columns) {
		return t.Errorf("--columns lists %d columns, but the table has %d: give skip for each that is not needed", len(stated), len(l.columns))
	}
	for i, c := range stated {
		declared := l.columns[i]
		if c.unit != "" && declared.unit != "" && c.unit != declared.unit {
			return t.Errorf("the column %q is in %s, but --columns says %s", declared.name, declared.unit, c.unit)
		}
		if c.role == timeRole && declared.role == stepRole {
			c.role = stepRole
		}
		l.columns[i] = column{role: c.role, name: declared.name, unit: cmp.Or(declared.unit, c.unit), label: c.label}
	}
	return nil
}

// settleRoles decides the roles that depend on the other columns.
func (l *layout) settleRoles(t *table, stated bool) {
	if at := l.find(stepRole); at != absent && !l.has(timeRole) {
		l.columns[at].role, l.columns[at].unit = timeRole, cmp.Or(l.columns[at].unit, "steps")
	} else {
		l.replace(stepRole, skipRole) // the time says the same
		l.replace(offsetRole, unknownRole)
	}
	if at := l.find(idRole); at != absent && (stated || !l.has(neuronRole) && !l.has(rateRole) && !numbersRows(t.sampleNumbers(at))) {
		l.columns[at].role = neuronRole
	} else if at != absent && !numbersRows(t.sampleNumbers(at)) && !l.has(rateRole) {
		l.columns[at].role = unknownRole
	}
	l.replace(idRole, skipRole)
	if at := l.find(channelRole); at != absent && !l.has(neuronRole) && !l.has(rateRole) {
		l.columns[at].role = neuronRole
	}
	if l.has(rateRole) {
		l.replace(channelRole, unknownRole)
	}
}

func (l *layout) check(t *table) error {
	for i, c := range l.columns {
		first := slices.IndexFunc(l.columns, func(other column) bool { return other.role == c.role && other.label == c.label })
		if first != i && slices.Contains([]role{neuronRole, timeRole, rateRole}, c.role) {
			return ambiguous("%s: the columns %q and %q mean the same: say which to use with --columns, and give skip for the other", t.path, l.columns[first].name, c.name)
		}
	}
	onlyTimes := l.has(timeRole) && !l.has(unknownRole)
	switch {
	case l.has(analogueRole):
		return t.Errorf("the column %q shows that these are not spikes: give the spike recorder's files", l.columns[l.find(analogueRole)].name)
	case l.has(rateRole) && l.has(neuronRole):
		return ambiguous("%s: the columns %q and %q leave open whether these are spikes or a population's rate: say which to use with --columns, and give skip for the other",
			t.path, l.columns[l.find(neuronRole)].name, l.columns[l.find(rateRole)].name)
	case l.has(rateRole), l.has(timeRole) && l.has(neuronRole), onlyTimes:
		return nil
	case l.has(timeRole):
		return ambiguous("%s: it is unclear what the column %q holds. For the neuron that fired, give --columns %s; for a population's rate in Hz, --columns %s; for its spikes per bin, --columns %s; to leave it out, --columns %s",
			t.path, l.columns[l.find(unknownRole)].name, l.flag(neuronRole), l.flag(rateRole), l.flag(countRole), l.flag(skipRole))
	case l.has(unknownRole):
		return ambiguous("%s: it is unclear what the column %q holds. For spike times, give --columns %s; for a population's rate in Hz, --columns %s",
			t.path, l.columns[l.find(unknownRole)].name, l.flag(timeRole), l.flag(rateRole))
	}
	return t.Errorf("no column holds times or rates: say what the columns hold, as in --columns neuron,time")
}

// flag returns the value of --columns for this layout, with the given role for the first column of
// unknown role, and skip for any others.
func (l *layout) flag(unknown role) string {
	var names []string
	for _, c := range l.columns {
		if c.role == unknownRole {
			c.role, unknown = unknown, skipRole
		}
		if c.unit == spikesPerBin {
			c.role = countRole
		}
		if c.label != "" {
			c.role += role("_" + c.label)
		}
		names = append(names, string(c.role))
	}
	return strings.Join(names, ",")
}

func (r *reader) readTimeUnit(t *table, l *layout) (err error) {
	declared := l.columns[l.find(timeRole)].unit
	inSteps := declared == "steps" || declared == "samples"
	l.msPerTime, l.timeUnit = r.msPerTime, r.TimeUnit
	switch {
	case inSteps && (r.TimeUnit == "" || param.IsUnit(r.TimeUnit)):
		return ambiguous("%s: times are in %s, whose length the file does not hold: give it, as --time-unit 0.1ms, or the sampling rate, as --time-unit 30kHz", t.path, declared)
	case declared == "" && r.TimeUnit == "":
		return ambiguous("%s: the unit of time is not stated: give --time-unit s, ms or us, a step such as 0.1ms, or a sampling rate such as 30kHz", t.path)
	case inSteps || declared == "":
		return nil
	}
	l.timeUnit = declared
	if l.msPerTime, err = parseTimeUnit(declared); err != nil {
		return t.Errorf("%q is not a unit of time: use s, ms or us", declared)
	}
	if r.TimeUnit != "" && r.msPerTime != l.msPerTime {
		return t.Errorf("the header gives times in %s, but --time-unit says %s", declared, r.TimeUnit)
	}
	return nil
}
