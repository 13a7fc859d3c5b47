package grid

import (
	"cmp"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"github.com/mesosweep/mesosweep/internal/input/matrix"
	"github.com/mesosweep/mesosweep/internal/param"
)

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
		names := g.namesOf(true)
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

// position returns that of a part's number, or noRegion. A value for each region is that of a projection's
// target, or of its source if the target is shared.
func (r *regional) position(p *part) int {
	index := func(population *part) int {
		if r.byPopulation {
			return population.position
		}
		return population.region
	}
	switch row, column := index(cmp.Or(p.to, p)), index(cmp.Or(p.from, p)); {
	case !r.IsMatrix && row == noRegion:
		return column
	case !r.IsMatrix:
		return row
	case row != noRegion && column != noRegion:
		return row*r.size + column
	}
	return noRegion
}

// at returns the number of a population or a projection.
func (r *regional) at(p *part) (quantity, error) {
	position := r.position(p)
	switch {
	case r.misfit != nil:
		return quantity{}, r.misfit
	case position == noRegion:
		return quantity{}, param.Errorf("%s has numbers only for what lies in the regions", r.path)
	case r.IsMatrix && p.from == nil:
		return quantity{}, param.Errorf("%s is a matrix, and a population needs one value for each region", r.path)
	}
	if math.IsNaN(r.Values[position]) {
		return quantity{}, param.Errorf("%s has no number there: give one, which is 0 where there is no connection", r.path)
	}
	return quantity{r.Values[position] * r.unit.number, r.unit.powers}, nil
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
