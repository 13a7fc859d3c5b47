package grid

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/mesosweep/mesosweep/internal/input/textfile"
	"github.com/mesosweep/mesosweep/internal/param"
)

const (
	defaultPopulation = "E" // the name of a single population that has no other
	wildcard          = "*"
)

// arrow separates the two ends in the name of a projection: "I:E" or "I -> E".
var arrow = regexp.MustCompile(`\s*(?:->|→|:)\s*`)

// CheckName checks the name of a population or a campaign.
func CheckName(name string) error {
	const maxBytes = 200
	if len(name) > maxBytes || strings.ContainsFunc(name, unicode.IsControl) {
		return param.Errorf("name = %.60q is not allowed: a name has at most %d bytes and no control characters", name, maxBytes)
	}
	return nil
}

// addNetwork adds the populations and the projections, with the fields that stand inside them.
func (g *Grid) addNetwork() error {
	populations, projections := g.description.Populations, g.description.Projections
	switch {
	case len(populations) > param.MaxPopulations:
		return param.Errorf("%s: the network has %d populations: the limit is %d", populations[0].Origin, len(populations), param.MaxPopulations)
	case len(populations) == 0 && len(projections) > 0:
		return param.Errorf("%s: projections need a list of populations", projections[0].Origin)
	case len(populations) == 0:
		populations, projections = []Block{{}}, []Block{{}}
	}
	for _, b := range populations {
		p := newPart(b.Name, b.Origin)
		if len(populations) == 1 {
			p.name = cmp.Or(p.name, defaultPopulation)
		}
		if p.name == "" || g.byName[p.name] != nil {
			return param.Errorf("%s: each population needs a name of its own, and this one has %q", b.Origin, p.name)
		}
		if err := CheckName(p.name); err != nil {
			return fmt.Errorf("%s: %w", b.Origin, err)
		}
		g.populations = append(g.populations, p)
		g.byName[p.name] = p
		g.addFields(b, p.name, p)
	}
	timesUsed := map[string]int{}
	for _, b := range projections {
		if err := g.addProjections(b, timesUsed); err != nil {
			return err
		}
	}
	return nil
}

func (g *Grid) addFields(b Block, owner string, parts ...*part) {
	for _, e := range b.Entries {
		g.assign(e, owner+"."+e.Key, e.Key, parts...)
	}
}

// addProjections adds a projection from each of the block's sources to each of its targets.
// timesUsed counts the blocks of each name.
func (g *Grid) addProjections(b Block, timesUsed map[string]int) error {
	name, from, to := b.Name, b.From, b.To
	if from == nil && to == nil {
		if ends := arrow.Split(name, -1); len(ends) == 2 {
			name, from, to = "", ends[:1], ends[1:]
		} else if len(g.populations) == 1 {
			from, to = []string{g.populations[0].name}, []string{g.populations[0].name}
		}
	}
	from, to, err := g.endsOfMatrices(b, from, to)
	if err != nil {
		return err
	}
	if len(from) == 0 || len(to) == 0 {
		return param.Errorf("%s: a projection needs %q and %q", b.Origin, fromKey, toKey)
	}
	sources, fromErr := g.findPopulations(b.Origin, from...)
	targets, toErr := g.findPopulations(b.Origin, to...)
	if err := cmp.Or(fromErr, toErr); err != nil {
		return err
	}
	if len(g.projections)+len(sources)*len(targets) > param.MaxProjections {
		return param.Errorf("%s: too many projections: the limit is %d", b.Origin, param.MaxProjections)
	}
	name = cmp.Or(name, strings.Join(from, "+")+":"+strings.Join(to, "+"))
	timesUsed[name]++
	isRepeat := timesUsed[name] > 1
	if isRepeat {
		name = fmt.Sprintf("%s#%d", name, timesUsed[name])
	}
	first := len(g.projections)
	for _, source := range sources {
		for _, target := range targets {
			p := newPart(name, b.Origin)
			p.from, p.to, p.isRepeat = source.name, target.name, isRepeat
			g.projections = append(g.projections, p)
		}
	}
	g.addFields(b, name, g.projections[first:]...)
	return nil
}

// findPopulations looks names up as written, and then in any letter case. The wildcard names them all.
func (g *Grid) findPopulations(origin string, names ...string) ([]*part, error) {
	var found []*part
	for _, name := range names {
		name = strings.TrimSpace(name)
		if p := g.byName[name]; p != nil {
			found = append(found, p)
			continue
		}
		var known []string
		before := len(found)
		for _, p := range g.populations {
			known = append(known, p.name)
			if name == wildcard || strings.EqualFold(name, p.name) {
				found = append(found, p)
			}
		}
		if name != wildcard && len(found) != before+1 {
			return nil, unknownName(origin, "population", name, known)
		}
		found = distinct(found) // keeps a long list of wildcards small
	}
	return distinct(found), nil
}

// assignPath assigns an entry to the field that its key names: "mu", "E.mu" or "I:E.j".
func (g *Grid) assignPath(e Entry) (*assignment, error) {
	if name, unit := g.findVariable(e.Key); name != "" {
		e.Unit, e.Rank = unit, e.Rank+rankPath
		return g.assign(e, name, name, g.top), nil
	}
	e.Written, _ = textfile.SplitUnit(lastSegment(e.Key))
	shown := func(field string) string {
		if e.Written == delayKey {
			return delayKey
		}
		return field
	}
	owner, _, hasDot := strings.Cut(e.Key, ".")
	if field, unit, known := g.vocabulary.field(e.Key); known && (!hasDot || g.byName[owner] == nil) {
		e.Unit = unit
		return g.assign(e, shown(field), field, g.top), nil
	}
	// The owner's name may hold dots too, so each dot is tried as the one before the field.
	for i, r := range e.Key {
		if r != '.' {
			continue
		}
		if field, unit, known := g.vocabulary.field(e.Key[i+1:]); known {
			owner, parts, err := g.findOwners(e.Origin, strings.TrimSpace(e.Key[:i]), field)
			e.Unit, e.Rank = unit, e.Rank+rankPath
			return g.assign(e, owner+"."+shown(field), field, parts...), err
		}
	}
	err := unknownKey(e.Origin, "parameter", lastSegment(e.Key), append(parameterNames(param.AnyOwner), g.variableNames()...))
	if len(g.variables) > 0 {
		err = fmt.Errorf("%w; the file's variables are %s", err, strings.Join(g.variableNames(), ", "))
	}
	return nil, err
}

// findOwners returns the populations or projections that a path names, and that name as the network spells it.
func (g *Grid) findOwners(origin, name, field string) (string, []*part, error) {
	spec, _ := specOf(field)
	ends := arrow.Split(textfile.Clean(name), -1)
	isBoth := spec.Owner == param.Population|param.Projection
	isProjection := func(p *part) bool { return p.name == name }
	switch {
	case isBoth && name == wildcard:
		return name, slices.Concat(g.populations, g.projections), nil
	case isBoth && (g.byName[name] != nil || len(ends) != 2 && !slices.ContainsFunc(g.projections, isProjection)):
		return g.findNamed(origin, name)
	case isGlobal(spec):
		return "", nil, param.Errorf("%s: %s belongs to the whole run: give it without a path", origin, field)
	case spec.Owner == param.Population && len(ends) == 2 && g.byName[name] == nil:
		return "", nil, param.Errorf("%s: %s belongs to a population, as in %s.%s", origin, field, g.populations[0].name, field)
	case spec.Owner == param.Population:
		return g.findNamed(origin, name)
	}
	matches := func(p *part) bool { return name == wildcard || p.name == name }
	if !slices.ContainsFunc(g.projections, matches) && len(ends) == 2 {
		from, _, fromErr := g.findNamed(origin, ends[0])
		to, _, toErr := g.findNamed(origin, ends[1])
		if err := cmp.Or(fromErr, toErr); err != nil {
			return "", nil, err
		}
		name = from + ":" + to
		matches = func(p *part) bool { return (from == wildcard || p.from == from) && (to == wildcard || p.to == to) }
	}
	found := slices.DeleteFunc(slices.Clone(g.projections), func(p *part) bool { return !matches(p) })
	if len(found) == 0 {
		return "", nil, param.Errorf("%s: there is no projection %.60q: %s belongs to one, named FROM:TO", origin, name, field)
	}
	return name, found, nil
}

// findNamed is findPopulations for one name, which it also returns as the network spells it.
func (g *Grid) findNamed(origin, name string) (string, []*part, error) {
	found, err := g.findPopulations(origin, name)
	if err != nil || strings.TrimSpace(name) == wildcard {
		return wildcard, found, err
	}
	return found[0].name, found, nil
}

// isGlobal reports whether a parameter has one value for the whole network.
func isGlobal(spec param.Spec) bool { return spec.Owner == param.Network || spec.Owner == param.Run }
