package grid

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"github.com/mesosweep/mesosweep/internal/input/textfile"
	"github.com/mesosweep/mesosweep/internal/param"
	"github.com/mesosweep/mesosweep/internal/warning"
	"github.com/mesosweep/mesosweep/solver/model"
)

// Grid is a parsed Description.
type Grid struct {
	description *Description
	vocabulary  vocabulary
	onWarning   func(warning.Warning)

	top         *part // the run, and the defaults of all other parts
	populations []*part
	projections []*part
	byName      map[string]*part // the populations
	variables   map[string]param.Spec
	assignments []*assignment
	rowOrigins  []string          // the line of each row of the points file
	tablePaths  map[string]string // the path of the stimulus file behind each name in a label
	valuesLeft  int               // how many more values ranges may expand into
}

// part is a population, a projection or the top level.
type part struct {
	name     string
	from, to string // of a projection
	origin   string
	fields   map[string][]*assignment
}

// assignment is the values that one entry, or one column of the points file, gives a parameter.
type assignment struct {
	Entry
	id         int    // its position in Grid.assignments
	path       string // "mu" or "E.mu"
	field      string // the path without its owner: "mu" or "stimulus2.onset"
	spec       param.Spec
	values     []value // of a column, one for each row
	isColumn   bool
	isInterval bool // written a:b without a step; values holds the two ends
}

func (a *assignment) isSwept() bool { return len(a.values) > 1 || a.isColumn }

func (a *assignment) isBlank() bool {
	return !slices.ContainsFunc(a.values, func(v value) bool { return v.text != "" })
}

// New parses a description and reads the files that it names. It ignores top-level entries that are
// not parameters. Warnings go to onWarning, now and when points are built.
func New(d *Description, onWarning func(warning.Warning)) (*Grid, error) {
	g := &Grid{
		description: d, vocabulary: newVocabulary(), onWarning: onWarning, top: newPart("", ""),
		byName: map[string]*part{}, variables: map[string]param.Spec{}, tablePaths: map[string]string{}, valuesLeft: 2 * param.MaxPoints,
	}
	if d.Tables == nil {
		d.Tables = map[string]*TimeCourse{}
	}
	if d.Matrices == nil {
		d.Matrices = map[string]*Matrix{}
	}
	if err := g.addVariables(); err != nil {
		return nil, err
	}
	if err := g.addNetwork(); err != nil {
		return nil, err
	}
	for _, e := range d.Entries {
		if !IsParameter(e.Key) {
			continue
		}
		if err := g.add(e, e.Key, e.Key, g.top); err != nil {
			return nil, err
		}
	}
	for _, e := range d.Paths {
		a, err := g.assignPath(e)
		if err != nil {
			return nil, err
		}
		if err := g.parse(a); err != nil {
			return nil, err
		}
	}
	return g, g.addPointsFile()
}

func newPart(name, origin string) *part {
	return &part{name: name, origin: origin, fields: map[string][]*assignment{}}
}

// IsNetwork reports whether the description lists its populations.
func (g *Grid) IsNetwork() bool { return len(g.description.Populations) > 0 }

// Gives reports whether the description gives the named parameter anywhere.
func (g *Grid) Gives(name string) bool {
	return slices.ContainsFunc(g.assignments, func(a *assignment) bool { return a.field == name })
}

// AsksForMatch reports whether any closure other than the white one is asked for.
func (g *Grid) AsksForMatch() bool {
	a := newBuilder(g).winner(g.top, param.Closure.Name)
	return a != nil && slices.ContainsFunc(a.values, func(v value) bool { return v.text != string(model.White) })
}

func (g *Grid) warn(code warning.Code, format string, args ...any) {
	g.onWarning(warning.New(code, nil, format, args...))
}

// add assigns an entry to a field of the parts, and parses it.
func (g *Grid) add(e Entry, path, field string, parts ...*part) error {
	return g.parse(g.assign(e, path, field, parts...))
}

// assign returns a new assignment, which has no values yet.
func (g *Grid) assign(e Entry, path, field string, parts ...*part) *assignment {
	spec, isVariable := g.variables[field]
	if !isVariable {
		spec, _ = specOf(field)
	}
	a := &assignment{Entry: e, id: len(g.assignments), path: path, field: field, spec: spec}
	g.assignments = append(g.assignments, a)
	for _, p := range parts {
		p.fields[field] = append(p.fields[field], a)
	}
	return a
}

// parse sets the values of an assignment from its text.
func (g *Grid) parse(a *assignment) (err error) {
	switch {
	case a.spec.Name == stimulusSpec.Name:
		a.values, err = g.parseStimuli(a.Entry)
	case len(a.spec.Choices) > 0:
		var words []string
		words, err = ParseWords(a.spec, a.Text())
		for _, word := range words {
			a.values = append(a.values, value{text: word})
		}
	case a.spec.Owner&param.Projection != 0 && namesMatrix(a.Text()):
		err = g.parseMatrices(a)
	case g.isExpression(a.Text()):
		err = g.parseExpressions(a)
	default:
		err = g.parseNumbers(a)
	}
	return a.Locate(err)
}

var decimalComma = regexp.MustCompile(`^-?\d+,\d+$`)

func (g *Grid) parseNumbers(a *assignment) error {
	text := strings.Join(a.Texts, ", ")
	if a.Dir != "" && decimalComma.MatchString(text) {
		g.warn(warning.DecimalComma, "%s: %s = %s is read as two values: write a fraction with a point, or a list as [%s]",
			a.Origin, a.Key, text, strings.Replace(text, ",", ", ", 1))
	}
	list := numberList{spec: a.spec, unit: a.Unit, limit: min(g.valuesLeft, param.MaxPoints)}
	physicalUnit, isPhysical := physicalUnitIn(a.spec, text+" "+a.Unit)
	if isPhysical {
		list.spec = specIn(a.spec, physicalUnit)
	} else if a.spec.Name == param.Amplitude.Name {
		list.spec.Unit = amplitudeUnit(text + a.Unit)
	}
	ends := strings.Split(text, ":")
	hasTwoEnds := len(ends) == 2 && !strings.Contains(text, ",")
	if hasTwoEnds {
		if err := list.checkRangeUnits(text, textfile.Clean(ends[0]), textfile.Clean(ends[1])); err != nil {
			return err
		}
		text = strings.Join(ends, ", ")
	}
	if err := list.add(text); err != nil {
		return err
	}
	isBare := slices.ContainsFunc(list.withoutUnit, func(x float64) bool { return x != 0 })
	if isPhysical && isBare {
		return param.Errorf("%s = %s is ambiguous: write the unit on each number", a.field, text)
	}
	g.valuesLeft -= list.expanded
	if advice := list.rangeAdvice(); advice != "" {
		g.warn(warning.RangeOrder, "%v", a.Errorf("%s", advice))
	}
	if advice := list.unitAdvice(); advice != "" {
		g.warn(warning.UnusualUnit, "%v", a.Errorf("%s", advice))
	}
	a.values = numberValues(distinct(list.numbers), list.spec.Unit)
	for i := range a.values {
		a.values[i].isBare = isBare
	}
	a.isInterval = hasTwoEnds && len(a.values) == 2
	return nil
}

// sortedAssignments returns the assignments in the order of labels: first the top level, in the
// order of param.All, and then the paths, alphabetically.
func (g *Grid) sortedAssignments() []*assignment {
	position := map[string]int{} // negative, so that a path, which is not in the map, comes last
	all := param.All()
	for i, spec := range all {
		position[spec.Name] = i - len(all)
	}
	return slices.SortedStableFunc(slices.Values(g.assignments), func(a, b *assignment) int {
		return cmp.Or(position[a.path]-position[b.path], strings.Compare(a.path, b.path))
	})
}
