package grid

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/mesosweep/mesosweep/internal/input/textfile"
	"github.com/mesosweep/mesosweep/internal/param"
)

// assignPath assigns an entry to the field that its key names: "mu", "E.mu" or "I:E.j".
func (g *Grid) assignPath(e Entry) (*assignment, error) {
	if name, unit := g.findVariable(e.Key); name != "" {
		e.Unit, e.Rank = unit, e.Rank+rankPath
		return g.assign(e, name, name, g.top), nil
	}
	e.Written, _ = textfile.SplitUnit(lastSegment(e.Key))
	shown := func(field string) string { // a label says "delay" where the user did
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
	isBoth := spec.Owner == param.Population|param.Projection // as tau-syn; the name then decides which is meant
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
