package config

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/mesosweep/mesosweep/internal/input/textfile"
	"github.com/mesosweep/mesosweep/internal/param"
)

const (
	soleName = "E" // of the population when no file names it
	wildcard = "*"
)

// addNetwork adds a file's populations and projections or, if it has none, one population that
// projects onto itself.
func (d *description) addNetwork(f *file) error {
	d.isNetwork = len(f.populations) > 0
	populations, projections := f.populations, f.projections
	if !d.isNetwork {
		if len(projections) > 0 {
			return param.Errorf("%s: projections need a list of populations", projections[0].origin)
		}
		populations, projections = []*block{{}}, []*block{{}}
	}
	if len(populations) > param.MaxPopulations {
		return param.Errorf("%s has %d populations: the limit is %d", f.path, len(populations), param.MaxPopulations)
	}
	for _, b := range populations {
		p := &part{name: b.name, origin: b.origin}
		if len(populations) == 1 {
			p.name = cmp.Or(p.name, soleName)
		}
		if p.name == "" || d.byName[p.name] != nil {
			return param.Errorf("%s: each population needs a name of its own, and this one has %q", b.origin, p.name)
		}
		if err := checkName(p.name); err != nil {
			return fmt.Errorf("%s: %w", b.origin, err)
		}
		d.populations, d.byName[p.name] = append(d.populations, p), p
		if err := d.addFields(b, p.name, p); err != nil {
			return err
		}
	}
	uses := map[string]int{}
	for _, b := range projections {
		if err := d.addProjections(b, uses); err != nil {
			return err
		}
	}
	return nil
}

func (d *description) addFields(b *block, owner string, parts ...*part) error {
	for _, e := range b.entries {
		if err := d.add(e, owner+"."+e.key, e.key, parts...); err != nil {
			return err
		}
	}
	return nil
}

var arrow = regexp.MustCompile(`\s*(?:->|→|:)\s*`)

// addProjections adds a projection from each of the block's sources to each of its targets.
func (d *description) addProjections(b *block, uses map[string]int) error {
	name, from, to := b.name, b.from, b.to
	if ends := arrow.Split(name, -1); len(ends) == 2 && from == nil && to == nil {
		name, from, to = "", ends[:1], ends[1:]
	}
	if len(d.populations) == 1 && from == nil && to == nil {
		from, to = []string{d.populations[0].name}, []string{d.populations[0].name}
	}
	if len(from) == 0 || len(to) == 0 {
		return param.Errorf("%s: a projection needs %q and %q", b.origin, fromKey, toKey)
	}
	sources, err := d.findPopulations(b.origin, from...)
	if err != nil {
		return err
	}
	targets, err := d.findPopulations(b.origin, to...)
	if err != nil {
		return err
	}
	if len(d.projections)+len(sources)*len(targets) > param.MaxProjections {
		return param.Errorf("%s: too many projections: the limit is %d", b.origin, param.MaxProjections)
	}
	name = cmp.Or(name, strings.Join(from, "+")+":"+strings.Join(to, "+"))
	if uses[name]++; uses[name] > 1 {
		d.warn(fmt.Sprintf("%s: there is already a projection %s; both are kept", b.origin, name))
		name = fmt.Sprintf("%s#%d", name, uses[name])
	}
	first := len(d.projections)
	for _, source := range sources {
		for _, target := range targets {
			d.projections = append(d.projections, &part{name: name, from: source.name, to: target.name, origin: b.origin})
		}
	}
	return d.addFields(b, name, d.projections[first:]...)
}

// findPopulations looks names up as written, then in any letter case. A wildcard names them all.
func (d *description) findPopulations(origin string, names ...string) ([]*part, error) {
	var found []*part
	for _, name := range names {
		name = strings.TrimSpace(name)
		if p := d.byName[name]; p != nil {
			found = append(found, p)
			continue
		}
		var all []string
		before := len(found)
		for _, p := range d.populations {
			if all = append(all, p.name); name == wildcard || strings.EqualFold(name, p.name) {
				found = append(found, p)
			}
		}
		if name != wildcard && len(found) != before+1 {
			return nil, unknownKey(origin, "population", name, all)
		}
		found = distinct(found)
	}
	return distinct(found), nil
}

// address is what a path such as "mu", "E.mu" or "I:E.j" refers to.
type address struct {
	path, field, unit string
	parts             []*part
}

// resolvePath finds the field that an entry's key names, and raises the entry's rank if that
// field belongs to particular populations or projections.
func (d *description) resolvePath(e *entry) (address, error) {
	if field, unit, known := resolveField(e.key); known {
		if owner, _, _ := strings.Cut(e.key, "."); owner == e.key || d.byName[owner] == nil {
			return address{field, field, unit, []*part{d.top}}, nil
		}
	}
	// A name may hold dots too, so each is tried as the one before the field.
	for i, r := range e.key {
		if r != '.' {
			continue
		}
		if field, unit, known := resolveField(e.key[i+1:]); known {
			owner, parts, err := d.findOwners(e.origin, strings.TrimSpace(e.key[:i]), field)
			e.rank += bySet
			return address{owner + "." + field, field, unit, parts}, err
		}
	}
	return address{}, unknownKey(e.origin, "parameter", e.key[strings.LastIndex(e.key, ".")+1:], optionNames(option.isParameter))
}

// findOwners returns the populations or projections that a path names, and their proper name.
func (d *description) findOwners(origin, name, field string) (string, []*part, error) {
	o, _ := optionOf(field)
	ends := arrow.Split(textfile.Clean(name), -1)
	proper := func(name string, found []*part) string {
		if strings.TrimSpace(name) == wildcard {
			return wildcard
		}
		return found[0].name
	}
	switch {
	case o.form == ofRun:
		return "", nil, param.Errorf("%s: %s belongs to the whole run: give it without a path", origin, field)
	case o.form == ofPopulation && len(ends) == 2 && d.byName[name] == nil:
		return "", nil, param.Errorf("%s: %s belongs to a population, as in %s.%s", origin, field, d.populations[0].name, field)
	case o.form == ofPopulation:
		found, err := d.findPopulations(origin, name)
		if err != nil {
			return "", nil, err
		}
		return proper(name, found), found, nil
	}
	keep := func(p *part) bool { return name == wildcard || p.name == name }
	if !slices.ContainsFunc(d.projections, keep) && len(ends) == 2 {
		sources, fromErr := d.findPopulations(origin, ends[0])
		targets, toErr := d.findPopulations(origin, ends[1])
		if err := cmp.Or(fromErr, toErr); err != nil {
			return "", nil, err
		}
		from, to := proper(ends[0], sources), proper(ends[1], targets)
		name = from + ":" + to
		keep = func(p *part) bool { return (from == wildcard || p.from == from) && (to == wildcard || p.to == to) }
	}
	found := slices.DeleteFunc(slices.Clone(d.projections), func(p *part) bool { return !keep(p) })
	if len(found) == 0 {
		return "", nil, param.Errorf("%s: there is no projection %.60q: %s belongs to one, named FROM:TO", origin, name, field)
	}
	return name, found, nil
}

func (d *description) addPath(e *entry) error {
	a, err := d.resolvePath(e)
	if err != nil {
		return err
	}
	e.unit = a.unit
	return d.add(e, a.path, a.field, a.parts...)
}
