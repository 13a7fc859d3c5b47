package recording

import (
	"cmp"
	"slices"
	"strings"

	"github.com/mesosweep/mesosweep/internal/param"
)

// absent stands for a column, a population or a neuron that there is not. It is what slices.Index returns.
const absent = -1

// layout is where a table keeps what, and in which units.
type layout struct {
	columns   []column
	guessed   bool   // the roles follow from the numbers alone
	usualUnit string // of the times in this format, which holds unless the user states another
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

// layoutOf takes the roles from --columns, or else from the header, or else from the numbers.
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
	l.resolveRoles(t, r.stated != nil)
	if err := l.check(t); err != nil {
		return nil, err
	}
	if !l.has(timeRole) {
		return l, nil
	}
	onlyTimes := !l.has(neuronRole) && !l.has(rateRole)
	if at := l.find(timeRole); r.stated == nil && onlyTimes && isEvenlySpaced(t.sampleNumbers(at)) {
		return nil, Ambiguous("%s has evenly spaced times, as a rate trace has, but no column of rates: add that, or give --columns %s if these are the times of spikes", t.path, l.flag(at, timeRole))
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

// resolveRoles decides the roles that depend on the other columns.
func (l *layout) resolveRoles(t *table, stated bool) {
	if at := l.find(stepRole); at != absent && !l.has(timeRole) {
		l.columns[at].role, l.columns[at].unit = timeRole, cmp.Or(l.columns[at].unit, "steps")
	} else {
		l.replace(stepRole, skipRole) // the time says the same
		l.replace(offsetRole, unknownRole)
	}
	if at := l.find(idRole); at != absent {
		switch {
		case stated:
			l.columns[at].role = neuronRole
		case l.has(rateRole) || numbersRows(t.sampleNumbers(at)): // it only numbers the rows
		case l.has(neuronRole):
			l.columns[at].role = unknownRole
		default:
			l.columns[at].role = neuronRole
		}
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
			return Ambiguous("%s: the columns %q and %q mean the same: say which to use with --columns, and give skip for the other", t.path, l.columns[first].name, c.name)
		}
	}
	unknown := l.find(unknownRole)
	onlyTimes := l.has(timeRole) && unknown == absent
	switch {
	case l.has(analogueRole):
		return t.Errorf("the column %q shows that these are not spikes: give the spike recorder's files", l.columns[l.find(analogueRole)].name)
	case l.has(rateRole) && l.has(neuronRole):
		return Ambiguous("%s: the columns %q and %q leave open whether these are spikes or a population's rate: say which to use with --columns, and give skip for the other",
			t.path, l.columns[l.find(neuronRole)].name, l.columns[l.find(rateRole)].name)
	case l.has(rateRole), l.has(timeRole) && l.has(neuronRole), onlyTimes:
		return nil
	case l.has(timeRole):
		return Ambiguous("%s: it is unclear what the column %q holds. For the neuron that fired, give --columns %s; for a population's rate in Hz, --columns %s; for its spikes per bin, --columns %s; to leave it out, --columns %s",
			t.path, l.columns[unknown].name, l.flag(unknown, neuronRole), l.flag(unknown, rateRole), l.flag(unknown, countRole), l.flag(unknown, skipRole))
	case unknown != absent:
		return Ambiguous("%s: it is unclear what the column %q holds. For spike times, give --columns %s; for a population's rate in Hz, --columns %s",
			t.path, l.columns[unknown].name, l.flag(unknown, timeRole), l.flag(unknown, rateRole))
	}
	return t.Errorf("no column holds times or rates: say what the columns hold, as in --columns neuron,time")
}

// flag returns the value of --columns for this layout, with the given role for one column, and skip
// for any others of unknown role.
func (l *layout) flag(column int, given role) string {
	var names []string
	for at, c := range l.columns {
		if c.role = cmp.Or(c.role, skipRole); at == column {
			c.role = given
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
