package grid

import (
	"cmp"
	"maps"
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

// part is a population, a projection or the top level. A block may stand for a million projections, so they
// share all but their ends.
type part struct {
	*heading
	from, to *part // of a projection
	fields   *fieldSet
}

// heading is what a part is, apart from its fields.
type heading struct {
	name, origin string
	listedAs     string // the path that reaches it in all regions

	region, position int // of a population

	ends      [2][]string // the names of the sources and the targets of the projections that share this heading
	isRepeat  bool        // an earlier projection was given the same name
	isBetween bool        // it joins two regions
}

// fieldSet holds the assignments of each field.
type fieldSet map[string][]*assignment

func (p *part) given(field string) []*assignment { return (*p.fields)[field] }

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

func newPart(name, origin string) *part {
	return &part{heading: &heading{name: name, origin: origin, region: noRegion}, fields: &fieldSet{}}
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

// attach hands an assignment to its parts, which have the given neurons, and parses it.
func (g *Grid) attach(a *assignment, neurons []string) error {
	if err := a.translate(neurons); err != nil {
		return err
	}
	extended := map[*fieldSet]*fieldSet{} // projections that share their fields go on doing so
	for _, p := range a.parts {
		if extended[p.fields] == nil {
			given := p.given(a.key())
			if i := slices.IndexFunc(given, a.repeats); i >= 0 {
				return a.Errorf("%s is given twice, first at %s", a.field, given[i].Origin)
			}
			fields := *p.fields
			if p.from != nil {
				fields = maps.Clone(fields)
			}
			fields[a.key()], extended[p.fields] = g.inOrder(given, a), &fields
		}
		p.fields = extended[p.fields]
	}
	if a.isColumn {
		return g.parseColumn(a)
	}
	return g.parse(a)
}

// inOrder adds an assignment to those of a field, of which the last of one rank wins. What is said of one
// region wins over what is said of all, in whichever order they are given.
func (g *Grid) inOrder(given []*assignment, a *assignment) []*assignment {
	given = append(slices.Clip(given), a)
	if len(g.regions) > 0 && len(a.parts) > 1 {
		slices.SortStableFunc(given, func(a, b *assignment) int { return len(b.parts) - len(a.parts) })
	}
	return given
}

// repeats reports whether one file gives a field under both our key and another simulator's, as threshold and V_th.
func (a *assignment) repeats(other *assignment) bool {
	inOneFile := other.Rank == a.Rank && a.Rank < rankPath && a.Rank != RankFlag
	return inOneFile && other.Written != a.Written && (a.isForeign() || other.isForeign())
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
