package grid

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"github.com/mesosweep/mesosweep/internal/param"
)

// Parameter is one number of a network, as the user gave it or left it to its default.
type Parameter struct {
	Path, Unit string
	Owner      param.Owner // param.Network for a variable
	Value      float64
	Step       float64 // the least by which it can change, or 0
	Family             // in which this number alone changes
}

// Parameters returns those of the grid's first point: its variables, and each number of each population
// and projection. It leaves out the stimuli, the sizes, and what is switched off by a value of 0. What is
// repeated in each region is one parameter, and is left out unless it has one value.
func (g *Grid) Parameters() ([]Parameter, error) {
	g = g.quiet()
	var list []Parameter
	b, pathOf := newBuilder(g), g.paths()
	seen, varies := map[place]value{}, map[string]bool{}
	sizedBy := map[int]*part{} // by position in the list: the population whose size a rule rounds it with
	// Building the network once shows every value that it takes.
	b.adjust = func(p *part, field string, v value) value {
		at := g.placeOf(p, field)
		if first, isSeen := seen[at]; isSeen {
			if first.text != v.text {
				varies[pathOf(p, field)] = true
			}
			return v
		}
		seen[at] = v
		spec, known := param.Lookup(field)
		if laterPoisson.MatchString(field) {
			spec, known = specOf(field)
		}
		isOff := v.number == 0 && (spec.Min == 0 || !spec.Standard)
		if !known || len(spec.Choices) > 0 || field == param.N.Name || isOff {
			return v
		}
		entry := Parameter{Path: pathOf(p, field), Unit: cmp.Or(v.unit, spec.Unit), Owner: param.Population, Value: v.number, Family: g.varying(setField(at))}
		if p.from != nil {
			entry.Owner = param.Projection
		}
		if spec.Counts() && v.number == math.Trunc(v.number) {
			entry.Step = 1
		} else if field == param.K.Name && b.has(p, param.Rule.Name) { // total rounds to whole synapses
			sizedBy[len(list)] = p.to
		}
		if field == param.P.Name {
			sizedBy[len(list)] = p.from
		}
		list = append(list, entry)
		return v
	}
	network, err := b.network()
	if err != nil {
		return nil, err
	}
	for i, p := range sizedBy {
		list[i].Step = 1 / float64(network.Populations[p.position].N)
	}
	return append(b.variableParameters(), slices.DeleteFunc(list, func(p Parameter) bool { return varies[p.Path] })...), nil
}

// place is a field of one part, or of all that repeat it in the regions.
type place struct {
	part            *part
	listedAs, field string
}

func (g *Grid) placeOf(p *part, field string) place {
	if g.repeatsPopulations {
		return place{listedAs: p.listedAs, field: field}
	}
	return place{part: p, field: field}
}

// paths returns a function that gives the path by which --set reaches a part's field. A projection's name may stand for
// several, so its ends name it wherever they are unique.
func (g *Grid) paths() func(p *part, field string) string {
	between := map[[2]*part]int{}
	for _, p := range g.projections {
		between[[2]*part{p.from, p.to}]++
	}
	return func(p *part, field string) string {
		switch {
		case !g.IsNetwork():
			return field
		case g.repeatsPopulations:
			return p.listedAs + "." + field
		case p.from == nil || between[[2]*part{p.from, p.to}] > 1:
			return p.name + "." + field
		}
		return p.from.name + ":" + p.to.name + "." + field
	}
}

func (g *Grid) varying(set func(b *builder, x float64)) Family {
	return Family{grid: g, setters: []func(*builder, float64){set}}
}

// setField changes a field, whichever assignment or default it comes from.
func setField(at place) func(b *builder, x float64) {
	return func(b *builder, x float64) {
		b.adjust = func(p *part, field string, v value) value {
			if b.placeOf(p, field) == at {
				v.number, v.text = x, valueIn(x, v.unit).text
			}
			return v
		}
	}
}

// variableParameters returns the variables that the last point used, unless they derive a unit from others or differ between regions.
func (b *builder) variableParameters() (list []Parameter) {
	for _, name := range slices.Sorted(maps.Keys(b.variables)) {
		a, readsBefore := b.winner(b.top, variableKey(name)), b.localReads
		q, err := newEvaluator(b, false).lookup(name)
		if err != nil || a == nil || !b.used[a.id] || b.localReads > readsBefore {
			continue
		}
		if q.hasUnit() {
			unit, hasUnit := quantityOf(b.variables[name].Unit)
			if isDerived := b.chosen[a.id].formula != nil && b.namesVariable(a.Text()); isDerived || !hasUnit {
				continue
			}
			q.number /= unit.number
		}
		list = append(list, Parameter{Path: name, Unit: a.spec.Unit, Owner: param.Network, Value: q.number, Family: b.varying(a.set)})
	}
	return list
}
