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
		return g.assignVariable(e, name), nil
	}
	e.Written, _ = textfile.SplitUnit(lastSegment(e.Key))
	shown := func(field string) string { // a label says "delay" where the user did
		if e.Written == delayKey {
			return delayKey
		}
		return field
	}
	owner, _, hasDot := strings.Cut(e.Key, ".")
	if field, unit, known := g.vocabulary.field(e.Key); known && (!hasDot || !g.isGroup(owner)) {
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
	case isBoth && (g.isGroup(name) || len(ends) != 2 && !slices.ContainsFunc(g.projections, isProjection)):
		return g.findNamed(origin, name)
	case isGlobal(spec):
		return "", nil, param.Errorf("%s: %s belongs to the whole run: give it without a path", origin, field)
	case spec.Owner == param.Population && len(ends) == 2 && !g.isGroup(name):
		return "", nil, param.Errorf("%s: %s belongs to a population, as in %s.%s", origin, field, g.listed[0].name, field)
	case spec.Owner == param.Population:
		return g.findNamed(origin, name)
	}
	found := g.findProjections(func(p *part) bool { return name == wildcard || p.name == name })
	if len(found) == 0 && len(ends) == 2 {
		from, sources, fromErr := g.findNamed(origin, ends[0])
		to, targets, toErr := g.findNamed(origin, ends[1])
		if err := cmp.Or(fromErr, toErr); err != nil {
			return "", nil, err
		}
		name = from + ":" + to
		isSource, isTarget := g.marked(sources), g.marked(targets)
		joins := func(p *part) bool { return isSource[p.from.position] && isTarget[p.to.position] }
		// As in a block, two populations that each region has mean the projection within it.
		if g.groups[from].isEverywhere && g.groups[to].isEverywhere {
			found = g.findProjections(func(p *part) bool { return joins(p) && p.from.region == p.to.region })
		}
		if len(found) == 0 {
			found = g.findProjections(joins)
		}
	}
	if len(found) == 0 {
		return "", nil, param.Errorf("%s: there is no projection %.60q: %s belongs to one, named FROM:TO", origin, name, field)
	}
	return name, found, nil
}

func (g *Grid) findProjections(matches func(*part) bool) (found []*part) {
	for _, p := range g.projections {
		if matches(p) {
			found = append(found, p)
		}
	}
	return found
}

// marked tells, by its position, whether each population is among the parts or is the target of one.
func (g *Grid) marked(parts []*part) []bool {
	isMarked := make([]bool, len(g.populations))
	for _, p := range parts {
		isMarked[populationOf(p).position] = true
	}
	return isMarked
}
