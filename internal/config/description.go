package config

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/mesosweep/mesosweep/internal/input/textfile"
	"github.com/mesosweep/mesosweep/internal/param"
)

// description is a network and its run, in which each parameter may have several values.
type description struct {
	top         *part // defaults for every population and projection, and the run
	populations []*part
	projections []*part
	byName      map[string]*part // populations
	isNetwork   bool             // the populations come from a file
	settings    []*setting
	rows        []string               // the origin of each row of the points file
	room        int                    // how many more values ranges may add
	tables      map[string]*timeCourse // by path
	tableNames  map[string]string      // the path behind each name
	warn        func(string)
}

// part is a population, a projection or the top level.
type part struct {
	name     string
	from, to string
	origin   string
	fields   map[string][]*setting
}

// setting is the values that one entry, or one column of the points file, gives a parameter.
type setting struct {
	*entry
	id       int    // its position among the description's settings
	path     string // "mu" or "E.mu"
	field    string // "mu"
	option   option
	values   []value // for a column, one per row
	isColumn bool
	isOpen   bool // written a:b; values holds the two ends
}

func (st *setting) isSwept() bool { return len(st.values) > 1 || st.isColumn }

func (st *setting) isBlank() bool {
	return !slices.ContainsFunc(st.values, func(v value) bool { return v.text != "" })
}

func (p *part) attach(st *setting) {
	if p.fields == nil {
		p.fields = map[string][]*setting{}
	}
	p.fields[st.field] = append(p.fields[st.field], st)
}

// describe gathers the parameters from every source that the scope takes in.
func (s *Settings) describe() error {
	d := &description{top: &part{}, byName: map[string]*part{}, room: 2 * param.MaxPoints, warn: s.warn}
	d.tables, d.tableNames = map[string]*timeCourse{}, map[string]string{}
	s.description = d
	network, entries, paths, err := s.sources()
	if err != nil {
		return err
	}
	if err := d.addNetwork(network); err != nil {
		return err
	}
	for _, e := range entries {
		if o, _ := optionOf(e.key); o.in(s.scope) && o.isParameter() {
			if err := d.add(e, e.key, e.key, d.top); err != nil {
				return err
			}
		}
	}
	for _, e := range paths {
		if err := d.addPath(e); err != nil {
			return err
		}
	}
	if path := s.path(pointsSpec); path != "" {
		return d.addPoints(path)
	}
	return s.fault
}

// sources returns the file that holds the network, the top-level entries and those with a path.
func (s *Settings) sources() (network *file, entries, paths []*entry, err error) {
	for _, o := range options {
		if e := s.given[o.Name]; e != nil {
			entries = append(entries, e)
		}
	}
	if s.scope&Model == 0 {
		return &file{}, entries, nil, nil
	}
	network, paths = s.file, s.file.paths
	for _, e := range s.file.top.entries {
		if strings.Contains(e.key, ".") {
			entries = append(entries, e)
		}
	}
	if path := s.path(networkSpec); path != "" {
		if e := s.given[networkSpec.Name]; e.rank == inConfigFile && len(s.file.populations) > 0 {
			return nil, nil, nil, e.errorf("give either a network file or populations, not both")
		}
		if network, err = readFile(path, inNetworkFile, nil); err != nil {
			return nil, nil, nil, err
		}
		if len(network.populations) == 0 {
			return nil, nil, nil, param.Errorf("%s has no populations: a network file lists them under %q", path, populationsKey)
		}
		for _, e := range network.top.entries {
			if o, known := optionOf(e.key); known && o.isParameter() {
				entries = append(entries, e)
			} else if e.key != nameSpec.Name {
				s.warn(fmt.Sprintf("%s: %s is ignored in a network file; --config reads it", e.origin, e.key))
			}
		}
		paths = slices.Concat(network.paths, paths)
	}
	if e := s.given[setSpec.Name]; e != nil {
		assignments, err := e.assignments()
		return network, entries, slices.Concat(paths, assignments), err
	}
	return network, entries, paths, nil
}

// add parses an entry and makes it a field of the parts.
func (d *description) add(e *entry, path, field string, parts ...*part) error {
	st := d.newSetting(e, path, field, parts)
	var err error
	st.values, st.isOpen, err = d.parseValues(e, st.option.Spec)
	return e.locate(err)
}

func (d *description) newSetting(e *entry, path, field string, parts []*part) *setting {
	o, _ := optionOf(field)
	st := &setting{entry: e, id: len(d.settings), path: path, field: field, option: o}
	d.settings = append(d.settings, st)
	for _, p := range parts {
		p.attach(st)
	}
	return st
}

var decimalComma = regexp.MustCompile(`^-?\d+,\d+$`)

func (d *description) parseValues(e *entry, spec param.Spec) (values []value, isOpen bool, err error) {
	if spec.Name == stimulusSpec.Name {
		values, err = d.parseStimuli(e)
		return values, false, err
	}
	if len(spec.Choices) > 0 {
		words, err := parseWords(spec, e.texts...)
		for _, word := range words {
			values = append(values, value{text: word})
		}
		return values, false, err
	}
	text := strings.Join(e.texts, ", ")
	if e.dir != "" && decimalComma.MatchString(text) {
		d.warn(fmt.Sprintf("%s: %s = %s is read as two values: write a fraction with a point, or a list as [%s]", e.origin, e.key, text, strings.Replace(text, ",", ", ", 1)))
	}
	list := numberList{spec: spec, unit: e.unit, room: min(d.room, param.MaxPoints)}
	if spec.Name == param.Amplitude.Name {
		list.spec.Unit = amplitudeUnit(text + e.unit)
	}
	if ends := strings.Split(text, ":"); len(ends) == 2 && !strings.Contains(text, ",") {
		if err := list.oneUnit(text, textfile.Clean(ends[0]), textfile.Clean(ends[1])); err != nil {
			return nil, false, err
		}
		text, isOpen = strings.Join(ends, ", "), true
	}
	room := list.room
	if err := list.add(text); err != nil {
		return nil, false, err
	}
	d.room -= room - list.room
	if warning := list.unitWarning(); warning != "" {
		d.warn(e.errorf("%s", warning).Error())
	}
	for _, x := range distinct(list.numbers) {
		values = append(values, numberValue(x))
	}
	return values, isOpen && len(values) == 2, nil
}

// amplitudeUnit returns the unit into which an amplitude is converted, which follows its target.
func amplitudeUnit(text string) string {
	if strings.Contains(strings.ToLower(text), "hz") {
		return param.PoissonRate.Unit
	}
	if strings.Contains(strings.ToLower(text), "v") {
		return param.Mu.Unit
	}
	return ""
}

// sortedSettings returns the settings in the order of labels: the top level as the options are
// declared, then the fields with a path, alphabetically.
func (d *description) sortedSettings() []*setting {
	position := func(st *setting) int {
		if i, known := optionIndex[st.path]; known {
			return i
		}
		return len(options)
	}
	return slices.SortedStableFunc(slices.Values(d.settings), func(a, b *setting) int {
		return cmp.Or(position(a)-position(b), strings.Compare(a.path, b.path))
	})
}
