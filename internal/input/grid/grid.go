package grid

import (
	"cmp"
	"slices"

	"github.com/mesosweep/mesosweep/internal/param"
	"github.com/mesosweep/mesosweep/internal/warning"
	"github.com/mesosweep/mesosweep/solver/model"
)

// Grid is a parsed Description.
type Grid struct {
	description *Description
	vocabulary  vocabulary
	onWarning   func(warning.Warning)
	isAccepted  bool // ambiguous input is taken as it stands; see unlessAccepted

	top         *part // the run, and the defaults of all other parts
	populations []*part
	projections []*part
	byName      map[string]*part // the populations
	defaults    map[string]*part // of the named models in use
	variables   map[string]param.Spec
	mentioned   map[string]bool // the names that expressions use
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
	isRepeat bool // an earlier projection was given the same name
	fields   map[string][]*assignment
}

// assignment is the values that one entry, or one column of the points file, gives a parameter.
type assignment struct {
	Entry
	id         int    // its position in Grid.assignments
	path       string // "mu" or "E.mu"
	field      string // the path without its owner: "mu" or "stimulus2.onset"
	spec       param.Spec
	parts      []*part
	values     []value // of a column, one for each row
	isColumn   bool
	isInterval bool // written a:b without a step; values holds the two ends

	choices      []string // of the neuron: the names among its values, with "" for an empty cell
	impliedUnits []string // of a bare number, by the neurons that it serves; "" where they imply none
}

func (a *assignment) isSwept() bool { return len(a.values) > 1 || a.isColumn }

func (a *assignment) isBlank() bool {
	return !slices.ContainsFunc(a.values, func(v value) bool { return v.text != "" })
}

// New parses a description and reads the files that it names. It ignores top-level entries that are
// not parameters. Warnings go to onWarning, now and when points are built.
func New(d *Description, onWarning func(warning.Warning)) (*Grid, error) {
	g := &Grid{description: d, onWarning: onWarning}
	return g, g.parseDescription()
}

func (g *Grid) parseDescription() error {
	d := g.description
	g.vocabulary, g.top, g.valuesLeft = newVocabulary(), newPart("", ""), 2*param.MaxPoints
	g.byName, g.defaults, g.tablePaths = map[string]*part{}, map[string]*part{}, map[string]string{}
	g.variables, g.mentioned = map[string]param.Spec{}, map[string]bool{}
	if d.Tables == nil {
		d.Tables = map[string]*TimeCourse{}
	}
	if d.Matrices == nil {
		d.Matrices = map[string]*Matrix{}
	}
	if err := cmp.Or(g.addVariables(), g.addNetwork()); err != nil {
		return err
	}
	for _, e := range d.Entries {
		if IsParameter(e.Key) {
			g.assign(e, e.Key, e.Key, g.top)
		}
	}
	for _, e := range d.Paths {
		if _, err := g.assignPath(e); err != nil {
			return err
		}
	}
	if err := g.addPointsFile(); err != nil {
		return err
	}
	if err := g.attachAll(); err != nil {
		return err
	}
	return g.checkVariableNames()
}

// attachAll parses the neurons first, since other values depend on them. The variables have been parsed already.
func (g *Grid) attachAll() error {
	pending := g.assignments[len(g.description.Variables):]
	for _, a := range pending {
		if a.field != neuronSpec.Name {
			continue
		}
		if err := g.attach(a, nil); err != nil {
			return err
		}
		for _, v := range a.values {
			a.choices = append(a.choices, v.text)
		}
		a.choices = distinct(a.choices)
		for _, name := range a.choices {
			if err := g.addDefaults(name); err != nil {
				return err
			}
		}
	}
	for _, a := range pending {
		if a.field == neuronSpec.Name {
			continue
		}
		if err := g.attach(a, g.neuronsOf(a.parts)); err != nil {
			return err
		}
	}
	return nil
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

// assign returns a new assignment, which has no effect until it is attached.
func (g *Grid) assign(e Entry, path, field string, parts ...*part) *assignment {
	spec, isVariable := g.variables[field]
	if !isVariable {
		spec, _ = specOf(field)
	}
	a := &assignment{Entry: e, id: len(g.assignments), path: path, field: field, spec: spec, parts: parts}
	g.assignments = append(g.assignments, a)
	return a
}

// attach hands an assignment to its parts, which have the given neurons, and parses it.
func (g *Grid) attach(a *assignment, neurons []string) error {
	if err := a.translate(neurons); err != nil {
		return err
	}
	for _, p := range a.parts {
		if i := slices.IndexFunc(p.fields[a.field], a.repeats); i >= 0 {
			return a.Errorf("%s is given twice, first at %s", a.field, p.fields[a.field][i].Origin)
		}
		p.fields[a.field] = append(p.fields[a.field], a)
	}
	if a.isColumn {
		return g.parseColumn(a)
	}
	return g.parse(a)
}

// repeats reports whether one file gives a field under both our key and another simulator's, as threshold and V_th.
func (a *assignment) repeats(other *assignment) bool {
	inOneFile := other.Rank == a.Rank && a.Rank < rankPath && a.Rank != RankFlag
	return inOneFile && other.Written != a.Written && (a.isForeign() || other.isForeign())
}

// parse sets the values of an assignment from its text.
func (g *Grid) parse(a *assignment) (err error) {
	switch {
	case a.spec.Name == stimulusSpec.Name:
		a.values, err = g.parseStimuli(a.Entry)
	case a.spec.Names:
		a.values, err = g.parseNames(a.Entry)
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
