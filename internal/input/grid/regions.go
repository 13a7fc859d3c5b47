package grid

import (
	"cmp"
	"math"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/mesosweep/mesosweep/internal/input/matrix"
	"github.com/mesosweep/mesosweep/internal/input/textfile"
	"github.com/mesosweep/mesosweep/internal/param"
)

// The keys that give a network regions, and the variables that a connectome brings.
const (
	RegionsKey    = "regions"
	ConnectomeKey = "connectome"
	regionKey     = "region"
	sharedKey     = "shared"
	betweenKey    = "between"

	strengthVariable = "strength"
	lengthVariable   = "length"
)

// noRegion is the region of a shared population.
const noRegion = -1

// IsModelKey reports whether a top-level key describes the model or its run, and is no setting of the process.
func IsModelKey(key string) bool {
	return IsParameter(key) || key == RegionsKey || key == ConnectomeKey || key == MeasuredFCKey
}

// highest returns the top-level entry with the given key that wins, or nil.
func (d *Description) highest(key string) (best *Entry) {
	for i, e := range d.Entries {
		if e.Key == key && e.Text() != "" && (best == nil || e.Rank > best.Rank) {
			best = &d.Entries[i]
		}
	}
	return best
}

// addRegions reads the regions in each of which the listed populations are repeated, if there are any.
// It returns the variables: the file's, and those of a connectome.
func (g *Grid) addRegions() (variables []Entry, err error) {
	variables = g.description.Variables
	e, connectome := g.description.highest(RegionsKey), g.description.highest(ConnectomeKey)
	if connectome != nil {
		if variables, err = g.addConnectome(*connectome); err != nil {
			return nil, connectome.Locate(err)
		}
		if e == nil || connectome.Rank > e.Rank {
			e = connectome
		}
	}
	if e == nil {
		return variables, nil
	}
	if len(g.description.Populations) == 0 {
		return nil, e.Errorf("%s needs the populations that each region has, as in populations: [E, I]", e.Key)
	}
	if g.regions, err = g.parseRegions(*e); err != nil {
		return nil, e.Locate(err)
	}
	if len(g.regions) == 0 || len(g.regions) > param.MaxPopulations {
		return nil, e.Errorf("there are %d regions: allowed are 1 to %d", len(g.regions), param.MaxPopulations)
	}
	for i, name := range g.regions {
		if slices.Index(g.regions, name) < i {
			return nil, e.Errorf("the region %.60q is named twice", name)
		}
	}
	g.repeatsPopulations = true
	return variables, nil
}

func (g *Grid) parseRegions(e Entry) ([]string, error) {
	text := textfile.Clean(e.Text())
	count, err := strconv.ParseFloat(text, 64)
	switch {
	case len(e.Texts) > 1:
		return e.Texts, nil
	case e.Key == ConnectomeKey || namesTable(text):
		path := e.FilePath(strings.TrimSpace(e.Text()))
		t, err := g.regionTable(path)
		if err != nil {
			return nil, err
		}
		return t.Regions(path)
	case err == nil:
		if err := (param.Spec{Name: RegionsKey, Min: 1, Max: param.MaxPopulations, Whole: true}).Check(count); err != nil {
			return nil, err
		}
		return matrix.Numbered(int(count)), nil
	case strings.HasSuffix(strings.ToLower(text), ".zip"):
		return nil, param.Errorf("%s is an archive: give it as %s", text, ConnectomeKey)
	case !strings.Contains(text, ",") && strings.ContainsAny(text, `./\:`):
		return nil, param.Errorf("regions = %.60q is neither a count, a list of names, nor a .csv, .tsv, .txt, .dat or .npy file", text)
	}
	return splitList(text), nil
}

// addConnectome returns the file's variables with the archive's. It replaces them only from a flag or the environment.
func (g *Grid) addConnectome(e Entry) ([]Entry, error) {
	path, tables := e.FilePath(strings.TrimSpace(e.Text())), g.description.RegionTables
	paths := map[string]string{strengthVariable: path, lengthVariable: path + "/tract_lengths.txt"}
	if tables[path] == nil {
		weights, lengths, err := matrix.ReadConnectome(path)
		if err != nil {
			return nil, err
		}
		if tables[path] = weights; lengths != nil {
			tables[paths[lengthVariable]] = lengths
		}
	}
	variables := slices.Clone(g.description.Variables)
	for _, name := range []string{strengthVariable, lengthVariable} {
		if e.Rank > RankConfigFile {
			variables = slices.DeleteFunc(variables, func(other Entry) bool { return other.Key == name })
		}
		if tables[paths[name]] != nil && Find(variables, name) == nil {
			variables = append(variables, Entry{Key: name, Texts: []string{paths[name]}, Rank: rankBlock, Origin: e.Origin})
		}
	}
	return variables, nil
}

var tableFile = regexp.MustCompile(`(?i)\.(csv|tsv|txt|dat|npy)(\.gz)?$`)

func namesTable(text string) bool { return tableFile.MatchString(strings.TrimSpace(text)) }

// regionTable reads a file once.
func (g *Grid) regionTable(path string) (t *matrix.Table, err error) {
	if t = g.description.RegionTables[path]; t == nil {
		if t, err = matrix.Read(path); err == nil {
			g.description.RegionTables[path] = t
		}
	}
	return t, err
}

// regional is a number for each region, or for each pair of them. A network that is written out in full
// may also have one for each population.
type regional struct {
	matrix.Field
	path         string
	size         int
	byPopulation bool
	unit         quantity
	// misfit says why the file is not one of this network. That is no fault as long as a path replaces it.
	misfit error
}

// parseRegional parses a list of files.
func (g *Grid) parseRegional(a *assignment) (values []value, err error) {
	names, bases := splitList(a.Text()), map[string]int{}
	if whole := strings.TrimSpace(a.Text()); g.description.RegionTables[a.FilePath(whole)] != nil || slices.ContainsFunc(names, func(name string) bool { return !namesTable(name) }) {
		names = []string{whole} // a comma is part of its path
	}
	for _, name := range names {
		bases[filepath.Base(name)]++
	}
	for _, name := range names {
		r, err := g.readRegional(a.FilePath(name), lastSegment(a.field))
		if err != nil {
			return nil, err
		}
		if bases[filepath.Base(name)] == 1 {
			name = filepath.Base(name)
		}
		values = append(values, value{text: name, regional: r})
	}
	return values, nil
}

func (g *Grid) readRegional(path, heading string) (*regional, error) {
	t, err := g.regionTable(path)
	if err != nil {
		return nil, err
	}
	r := &regional{path: path, size: len(g.regions)}
	if len(g.regions) > 0 {
		r.Field, r.misfit = t.Over(path, g.regions, heading)
	}
	if len(g.regions) == 0 || r.misfit != nil && !g.repeatsPopulations {
		var names []string
		for _, p := range g.populations {
			names = append(names, p.name)
		}
		if field, err := t.Over(path, names, heading); err == nil || r.misfit == nil {
			r.Field, r.misfit, r.size, r.byPopulation = field, err, len(names), true
		}
	}
	var hasDimension bool
	if r.unit, hasDimension = quantityOf(r.Unit); r.Unit != "" && (!hasDimension || len(r.Unit) == 1 && r.Unit != "s" && r.Unit != "v") {
		// This is a count, or a length, as in "tract (m)" and "tract (mM)".
		r.Unit, r.unit = "", quantity{number: 1}
	}
	return r, nil
}

// at returns the number of a population or a projection. A value for each region is that of the projection's target,
// or of its source if the target is shared.
func (r *regional) at(p *part) (quantity, error) {
	index := func(population *part) int {
		if r.byPopulation {
			return population.position
		}
		return population.region
	}
	row, column := index(cmp.Or(p.to, p)), index(cmp.Or(p.from, p))
	if !r.IsMatrix && row == noRegion {
		row = column
	}
	switch {
	case r.misfit != nil:
		return quantity{}, r.misfit
	case row == noRegion || r.IsMatrix && column == noRegion:
		return quantity{}, param.Errorf("%s has numbers only for what lies in the regions", r.path)
	case r.IsMatrix && p.from == nil:
		return quantity{}, param.Errorf("%s is a matrix, and a population needs one value for each region", r.path)
	case r.IsMatrix:
		row = row*r.size + column
	}
	if math.IsNaN(r.Values[row]) {
		return quantity{}, param.Errorf("%s has no number there: give one, which is 0 where there is no connection", r.path)
	}
	return quantity{r.Values[row] * r.unit.number, r.unit.powers}, nil
}

// parseChosenRegions returns a list of regions as one value, which is 1 in each of them.
func (g *Grid) parseChosenRegions(e Entry) ([]value, error) {
	if len(g.regions) == 0 {
		return nil, param.Errorf("the network has no regions to stimulate: put the stimulus among a population's keys")
	}
	given := slices.Clone(e.Texts)
	if len(given) == 1 && !slices.Contains(g.regions, given[0]) {
		given = splitList(given[0])
	}
	chosen := &regional{Field: matrix.Field{Values: make([]float64, len(g.regions))}}
	for i, name := range given {
		region := slices.Index(g.regions, name)
		if region < 0 {
			region = slices.IndexFunc(g.regions, func(other string) bool { return strings.EqualFold(name, other) })
		}
		if region < 0 {
			nearest, _ := Nearest(name, g.regions)
			return nil, param.Errorf("unknown region %.60q: the nearest is %q", name, nearest)
		}
		given[i], chosen.Values[region] = g.regions[region], 1
	}
	return []value{{text: strings.Join(given, "+"), regional: chosen}}, nil
}
