package grid

import (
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
