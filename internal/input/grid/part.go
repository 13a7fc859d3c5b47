package grid

import (
	"maps"
	"slices"
)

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

func newPart(name, origin string) *part {
	return &part{heading: &heading{name: name, origin: origin, region: noRegion}, fields: &fieldSet{}}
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
