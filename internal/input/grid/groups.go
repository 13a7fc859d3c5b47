package grid

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/mesosweep/mesosweep/internal/param"
)

// group is the populations that a name stands for: one, those of a region, or those that repeat a listed one.
type group struct {
	name         string
	members      []*part
	isEverywhere bool // it has one member in each region, in their order
}

// populationBlocks returns the listed populations, or the single one that a description has without a list.
func (g *Grid) populationBlocks() []Block {
	if !g.IsNetwork() {
		return []Block{{}}
	}
	return g.description.Populations
}

// addPopulations adds those of the first region, then those of the next, and last those that exist once.
func (g *Grid) addPopulations() error {
	blocks := g.populationBlocks()
	g.listed = make([]group, len(blocks))
	count := 0
	for i, b := range blocks {
		g.listed[i] = group{name: b.Name, isEverywhere: g.repeatsPopulations && !b.Shared && b.Region == ""}
		if len(blocks) == 1 {
			g.listed[i].name = cmp.Or(b.Name, defaultPopulation)
		}
		if count++; g.listed[i].isEverywhere {
			count += len(g.regions) - 1
		}
	}
	if count > param.MaxPopulations {
		return param.Errorf("%s: the network has %d populations: the limit is %d", blocks[0].Origin, count, param.MaxPopulations)
	}
	for region, name := range g.regions {
		for i, b := range blocks {
			if listed := &g.listed[i]; listed.isEverywhere {
				if err := g.addPopulation(b, listed, name+"_"+listed.name, region); err != nil {
					return err
				}
			}
		}
	}
	for i, b := range blocks {
		if listed := &g.listed[i]; !listed.isEverywhere {
			region, err := g.regionOf(b)
			if err = cmp.Or(err, g.addPopulation(b, listed, listed.name, region)); err != nil {
				return err
			}
		}
	}
	return g.addGroups()
}

// regionOf returns the region of a population that exists once. In a network that is written out in full, that may be a new one.
func (g *Grid) regionOf(b Block) (int, error) {
	switch {
	case b.Region == "":
		return noRegion, nil
	case b.Shared:
		return 0, param.Errorf("%s: a shared population lies in no region: give %s or %s", b.Origin, sharedKey, regionKey)
	case slices.Contains(g.regions, b.Region):
	case g.repeatsPopulations:
		return 0, unknownName(b.Origin, regionKey, b.Region, g.regions)
	default:
		g.regions = append(g.regions, b.Region)
	}
	return slices.Index(g.regions, b.Region), nil
}

func (g *Grid) addPopulation(b Block, listed *group, name string, region int) error {
	if _, isTaken := g.groups[name]; listed.name == "" || isTaken {
		return param.Errorf("%s: each population needs a name of its own, and this one has %q", b.Origin, listed.name)
	}
	if err := cmp.Or(CheckName(name), CheckName(b.Region)); err != nil {
		return fmt.Errorf("%s: %w", b.Origin, err)
	}
	p := newPart(name, b.Origin)
	p.listedAs, p.region, p.position = listed.name, region, len(g.populations)
	g.populations, listed.members = append(g.populations, p), append(listed.members, p)
	g.addGroup(group{name: name, members: []*part{p}})
	return nil
}

// addGroups adds the names of the repeated populations, and those of the regions that are still free.
func (g *Grid) addGroups() error {
	for i, listed := range g.listed {
		if listed.isEverywhere && !g.addGroup(listed) {
			return param.Errorf("%s: each population needs a name of its own, and this one has %q", g.description.Populations[i].Origin, listed.name)
		}
	}
	members := make([][]*part, len(g.regions))
	for _, p := range g.populations {
		if p.region != noRegion {
			members[p.region] = append(members[p.region], p)
		}
	}
	for region, name := range g.regions {
		if members[region] == nil {
			return param.Errorf("%s: the region %s has no population, since none is repeated in each region", g.populations[0].origin, name)
		}
		g.addGroup(group{name: name, members: members[region]})
	}
	return nil
}

func (g *Grid) addGroup(added group) (isNew bool) {
	if _, isTaken := g.groups[added.name]; isTaken {
		return false
	}
	folded := strings.ToLower(added.name)
	g.groups[added.name], g.spellings[folded] = added, append(g.spellings[folded], added.name)
	return true
}

// findGroups looks names up as written, and then in any letter case. The wildcard names all that are listed.
func (g *Grid) findGroups(origin string, names ...string) (found []group, err error) {
	seen := map[string]bool{}
	for _, name := range distinct(slices.Clone(names)) {
		name = strings.TrimSpace(name)
		if _, isExact := g.groups[name]; !isExact && len(g.spellings[strings.ToLower(name)]) == 1 {
			name = g.spellings[strings.ToLower(name)][0]
		}
		named := g.listed
		if one, isKnown := g.groups[name]; isKnown {
			named = []group{one}
		} else if name != wildcard {
			return nil, unknownName(origin, "population", name, slices.Sorted(maps.Keys(g.groups)))
		}
		for _, one := range named {
			if !seen[one.name] {
				found, seen[one.name] = append(found, one), true
			}
		}
	}
	return found, nil
}

// findNamed returns the populations that a name stands for, and that name as the network spells it.
func (g *Grid) findNamed(origin, name string) (string, []*part, error) {
	found, err := g.findGroups(origin, name)
	if err != nil || strings.TrimSpace(name) == wildcard {
		return wildcard, g.populations, err
	}
	return found[0].name, found[0].members, nil
}

// isGroup reports whether a name, exactly as written, stands for populations.
func (g *Grid) isGroup(name string) bool { return g.groups[name].members != nil }
