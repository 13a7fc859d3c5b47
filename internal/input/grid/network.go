package grid

import (
	"cmp"
	"fmt"
	"iter"
	"regexp"
	"slices"
	"strings"
	"unicode"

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

// addNetwork adds the fields that stand inside the populations, and the projections with theirs.
func (g *Grid) addNetwork() error {
	projections := g.description.Projections
	switch {
	case g.IsNetwork():
	case len(projections) > 0:
		return param.Errorf("%s: projections need a list of populations", projections[0].Origin)
	default:
		projections = []Block{{}}
	}
	for i, b := range g.populationBlocks() {
		g.addFields(b, g.listed[i].name, g.listed[i].members...)
	}
	timesUsed := map[string]int{}
	for _, b := range projections {
		if err := g.addProjections(b, timesUsed); err != nil {
			return err
		}
	}
	g.staysInRegions = g.repeatsPopulations && len(g.regions) > 1 && !slices.ContainsFunc(g.projections, func(p *part) bool { return crosses(p.from, p.to) })
	return nil
}

func crosses(from, to *part) bool {
	return from.region != to.region && from.region != noRegion && to.region != noRegion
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
		} else if len(g.listed) == 1 {
			from, to = []string{g.listed[0].name}, []string{g.listed[0].name}
		}
	}
	from, to, err := g.endsOfMatrices(b, from, to)
	if err != nil {
		return err
	}
	if len(from) == 0 || len(to) == 0 {
		return param.Errorf("%s: a projection needs %q and %q", b.Origin, fromKey, toKey)
	}
	sources, fromErr := g.findEnds(b, from)
	targets, toErr := g.findEnds(b, to)
	if err := cmp.Or(fromErr, toErr); err != nil {
		return err
	}
	if b.Between {
		name = cmp.Or(name, betweenKey)
	}
	name = cmp.Or(name, strings.Join(from, "+")+":"+strings.Join(to, "+"))
	timesUsed[name]++
	h := &heading{name: name, origin: b.Origin, ends: [2][]string{from, to}, isRepeat: timesUsed[name] > 1, isBetween: b.Between}
	if h.isRepeat {
		h.name = fmt.Sprintf("%s#%d", name, timesUsed[name])
	}
	first, fields := len(g.projections), &fieldSet{}
	for _, source := range sources {
		for _, target := range targets {
			if g.repeatsPopulations {
				h = new(*h)
				h.ends, h.listedAs = [2][]string{{source.name}, {target.name}}, h.name
				if len(sources)*len(targets) > 1 && !b.Between {
					h.listedAs = source.name + ":" + target.name
				}
			}
			for from, to := range pairsOf(source, target, b.Between) {
				if len(g.projections) == param.MaxPairs {
					return param.Errorf("%s: too many projections: the limit is %d, or %d with those that k = 0 leaves out", b.Origin, param.MaxProjections, param.MaxPairs)
				}
				g.projections = append(g.projections, &part{heading: h, from: from, to: to, fields: fields})
			}
		}
	}
	if len(g.projections) == first && len(g.regions) > 1 {
		return param.Errorf("%s: the projection joins no two regions: remove %s", b.Origin, betweenKey)
	}
	g.addFields(b, h.name, g.projections[first:]...)
	return nil
}

// findEnds returns the sources or the targets of a block.
func (g *Grid) findEnds(b Block, names []string) ([]group, error) {
	if b.Between && len(g.regions) == 0 {
		return nil, param.Errorf("%s: %s needs regions: give %s, or give each population its %s", b.Origin, betweenKey, RegionsKey, regionKey)
	}
	ends, err := g.findGroups(b.Origin, names...)
	isNamed := map[*part]bool{}
	for _, end := range ends {
		for _, p := range end.members {
			switch {
			case isNamed[p]:
				return nil, param.Errorf("%s: one end of the projection names %s twice, the second time as %s", b.Origin, p.name, end.name)
			case b.Between && p.region == noRegion && !slices.Contains(names, wildcard):
				return nil, param.Errorf("%s: %s lies in no region: connect it in a projection without %s", b.Origin, p.name, betweenKey)
			}
			isNamed[p] = true
		}
	}
	return ends, err
}

// pairsOf yields the populations that a block connects. One that each region has stays within its
// region, unless the block says otherwise or the other end is shared.
func pairsOf(source, target group, isBetween bool) iter.Seq2[*part, *part] {
	return func(yield func(from, to *part) bool) {
		for _, from := range source.members {
			targets := target.members
			if target.isEverywhere && !isBetween && from.region != noRegion {
				targets = targets[from.region:][:1]
			}
			for _, to := range targets {
				isAsWritten := !isBetween && !source.isEverywhere
				if (crosses(from, to) == isBetween || isAsWritten) && !yield(from, to) {
					return
				}
			}
		}
	}
}
