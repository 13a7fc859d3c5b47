package grid

import (
	"cmp"
	"maps"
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
// and projection. It leaves out the stimuli, the sizes, and what is switched off by a value of 0.
func (g *Grid) Parameters() ([]Parameter, error) {
	g = g.quiet()
	var list []Parameter
	type place struct {
		part  *part
		field string
	}
	b, seen := newBuilder(g), map[place]bool{}
	projections := map[int]*part{} // by the position of their p in the list
	// Building the network once shows every value that it takes.
	b.adjust = func(p *part, field string, v value) value {
		spec, known := param.Lookup(field)
		if laterPoisson.MatchString(field) {
			spec, known = specOf(field)
		}
		isOff := v.number == 0 && (spec.Min == 0 || !spec.Standard)
		if !known || len(spec.Choices) > 0 || field == param.N.Name || isOff || seen[place{p, field}] {
			return v
		}
		seen[place{p, field}] = true
		entry := Parameter{Path: g.pathOf(p, field), Unit: cmp.Or(v.unit, spec.Unit), Owner: param.Population, Value: v.number, Family: g.varying(setField(p, field))}
		if p.from != "" {
			entry.Owner = param.Projection
		}
		if spec.Whole {
			entry.Step = 1
		}
		if field == param.P.Name {
			projections[len(list)] = p
		}
		list = append(list, entry)
		return v
	}
	network, err := b.network()
	if err != nil {
		return nil, err
	}
	for i, p := range projections { // a rule may round p to whole synapses
		list[i].Step = 1 / float64(network.Populations[network.Index(p.from)].N)
	}
	return append(b.variableParameters(), list...), nil
}

// pathOf returns the path by which --set reaches one part's field. A projection's name may stand for
// several, so its ends name it wherever they are unique.
func (g *Grid) pathOf(p *part, field string) string {
	isTwin := func(other *part) bool { return other != p && other.from == p.from && other.to == p.to }
	switch {
	case !g.IsNetwork():
		return field
	case p.from == "" || slices.ContainsFunc(g.projections, isTwin):
		return p.name + "." + field
	}
	return p.from + ":" + p.to + "." + field
}

func (g *Grid) varying(set func(b *builder, x float64)) Family {
	return Family{grid: g, setters: []func(*builder, float64){set}}
}

// setField changes the field of one part, whichever assignment or default it comes from.
func setField(owner *part, name string) func(b *builder, x float64) {
	return func(b *builder, x float64) {
		b.adjust = func(p *part, field string, v value) value {
			if p == owner && field == name {
				v.number, v.text = x, valueIn(x, v.unit).text
			}
			return v
		}
	}
}

// variableParameters returns the variables that the last point used, unless they derive a unit from others.
func (b *builder) variableParameters() (list []Parameter) {
	for _, name := range slices.Sorted(maps.Keys(b.variables)) {
		a := b.winner(b.top, name)
		q, err := newEvaluator(b, false).lookup(name)
		if err != nil || a == nil || !b.used[a.id] {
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
