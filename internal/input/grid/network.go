package grid

import (
	"cmp"
	"fmt"
	"regexp"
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
