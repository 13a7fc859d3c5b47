package grid

import (
	"cmp"
	"slices"

	"github.com/mesosweep/mesosweep/internal/input/matrix"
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
	projections []*part // with those that a k of 0 may leave out
	regions     []string
	measuredFC  [][]float64 // between the regions; nil if none is given
	// repeatsPopulations says that the listed populations are repeated in each region. Otherwise they name their regions.
	repeatsPopulations bool
	staysInRegions     bool    // it repeats them in several, and no projection joins two of those
	listed             []group // by block of populations
	groups             map[string]group
	spellings          map[string][]string // the names of the groups, by their lower case
	defaults           map[string]*part    // of the named models in use
	variables          map[string]param.Spec
	mentioned          map[string]bool // the names that expressions use
	assignments        []*assignment
	rowOrigins         []string          // the line of each row of the points file
	tablePaths         map[string]string // the path of the stimulus file behind each name in a label
	valuesLeft         int               // how many more values ranges may expand into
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
	isVariable bool
	isColumn   bool
	isInterval bool // written a:b without a step; values holds the two ends

	choices      []string // of the neuron: the names among its values, with "" for an empty cell
	impliedUnits []string // of a bare number, by the neurons that it serves; "" where they imply none
}

// key returns the name under which its parts hold it. A variable may be named like a parameter.
func (a *assignment) key() string {
	if a.isVariable {
		return variableKey(a.field)
	}
	return a.field
}

func (a *assignment) isSwept() bool { return len(a.values) > 1 || a.isColumn }

func (a *assignment) isBlank() bool {
	return !slices.ContainsFunc(a.values, func(v value) bool { return v.text != "" })
}

// New parses a description and reads the files that it names. It ignores top-level entries that are
// not parameters. Warnings go to onWarning, now and when points are built.
func New(d *Description, onWarning func(warning.Warning)) (*Grid, error) {
	g := &Grid{description: d, onWarning: onWarning}
	err := g.parseDescription()
	d.FractionalK = d.FractionalK || slices.ContainsFunc(g.assignments, (*assignment).computesK)
	return g, err
}

func (g *Grid) parseDescription() error {
	d := g.description
	g.vocabulary, g.top, g.valuesLeft = newVocabulary(), newPart("", ""), 2*param.MaxPoints
	g.groups, g.spellings = map[string]group{}, map[string][]string{}
	g.defaults, g.tablePaths = map[string]*part{}, map[string]string{}
	g.variables, g.mentioned = map[string]param.Spec{}, map[string]bool{}
	if d.Tables == nil {
		d.Tables = map[string]*TimeCourse{}
	}
	if d.Matrices == nil {
		d.Matrices = map[string]*Matrix{}
	}
	if d.RegionTables == nil {
		d.RegionTables = map[string]*matrix.Table{}
	}
	variables, err := g.addRegions()
	if err != nil {
		return err
	}
	if err := g.addPopulations(); err != nil {
		return err
	}
	if err := cmp.Or(g.addVariables(variables), g.addNetwork(), g.addMeasuredFC()); err != nil {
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
	if err := g.attachAll(g.assignments[len(variables):]); err != nil {
		return err
	}
	return g.checkVariableNames()
}

// attachAll parses the neurons first, since other values depend on them. The variables have been parsed already.
func (g *Grid) attachAll(pending []*assignment) error {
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

// IsNetwork reports whether the description lists its populations.
func (g *Grid) IsNetwork() bool { return len(g.description.Populations) > 0 }

// Gives reports whether the description gives the named parameter anywhere.
func (g *Grid) Gives(name string) bool {
	return slices.ContainsFunc(g.assignments, func(a *assignment) bool { return a.field == name && !a.isVariable })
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
	spec, _ := specOf(field)
	a := &assignment{Entry: e, id: len(g.assignments), path: path, field: field, spec: spec, parts: parts}
	g.assignments = append(g.assignments, a)
	return a
}

// parse sets the values of an assignment from its text.
func (g *Grid) parse(a *assignment) (err error) {
	switch {
	case a.isVariable && (namesTable(a.Text()) || g.description.RegionTables[a.Text()] != nil):
		a.values, err = g.parseRegional(a)
	case a.spec.Name == stimulusSpec.Name:
		a.values, err = g.parseStimuli(a.Entry)
	case a.spec.Name == param.StimulusRegions.Name:
		a.values, err = g.parseChosenRegions(a.Entry)
	case a.spec.Names:
		a.values, err = g.parseNames(a.Entry)
	case len(a.spec.Choices) > 0:
		var words []string
		words, err = ParseWords(a.spec, a.Text())
		for _, word := range words {
			a.values = append(a.values, value{text: word})
		}
	case !isGlobal(a.spec) && namesTable(a.Text()):
		err = g.parseFiles(a)
	case g.isExpression(a.Text()):
		err = g.parseExpressions(a)
	default:
		err = g.parseNumbers(a)
	}
	return a.Locate(err)
}
