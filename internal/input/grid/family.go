package grid

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"github.com/mesosweep/mesosweep/internal/param"
	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/internal/warning"
	"github.com/mesosweep/mesosweep/solver/model"
)

// Family is the network as a function of the parameters that have several values.
type Family struct {
	Axes   []sweep.Axis
	Values [][]float64 // by axis, as they were given: the ends of an interval, or a list
	// NetworkAt takes any value for each axis, and is safe for concurrent use.
	NetworkAt func(values ...float64) (model.Network, error)
}

// Family returns that of the given number of numeric parameters. The advice is the error for any other number.
func (g *Grid) Family(count int, advice string) (f Family, err error) {
	b := newBuilder(g)
	if _, err := b.network(); err != nil {
		return f, err
	}
	swept := slices.DeleteFunc(slices.Clone(g.assignments), func(a *assignment) bool {
		return !a.isSwept() || isGlobal(a.spec) && !g.isVariable(a.field) || b.overriddenBy[a.id] != nil && !b.everUsed[a.id]
	})
	isDiscrete := func(a *assignment) bool { return len(a.spec.Choices) > 0 || a.isColumn || a.values[0].formula != nil }
	if len(swept) != count || slices.ContainsFunc(swept, isDiscrete) {
		return f, param.Errorf("%s", advice)
	}
	build := func(b *builder, values []float64) (model.Network, error) {
		for i, a := range swept {
			x := values[i]
			if a.spec.Whole {
				x = math.Round(x)
			}
			b.chosen[a.id] = valueIn(x, a.values[0].unit)
		}
		return b.network()
	}
	var lows, highs []float64
	for _, a := range swept {
		var numbers []float64
		for _, v := range a.values {
			numbers = append(numbers, v.number)
		}
		f.Values, lows, highs = append(f.Values, numbers), append(lows, slices.Min(numbers)), append(highs, slices.Max(numbers))
	}
	_, lowErr := build(b, lows)
	network, highErr := build(b, highs)
	for _, a := range swept {
		f.Axes = append(f.Axes, a.axis(network))
	}
	quiet := g.quiet() // the two ends have given the warnings
	f.NetworkAt = func(values ...float64) (model.Network, error) { return build(newBuilder(quiet), values) }
	return f, cmp.Or(lowErr, highErr, b.checkUnused())
}

// Interval returns the one parameter that is given as an interval, its ends, and the network as a
// function of it. That function is safe for concurrent use.
func (g *Grid) Interval() (axis sweep.Axis, low, high float64, networkAt func(x float64) (model.Network, error), err error) {
	f, err := g.Family(1, "give exactly one numeric parameter as an interval, as in --kj 0:20, and one value for each other")
	if err != nil {
		return axis, 0, 0, nil, err
	}
	return f.Axes[0], slices.Min(f.Values[0]), slices.Max(f.Values[0]), func(x float64) (model.Network, error) { return f.NetworkAt(x) }, nil
}

func (g *Grid) quiet() *Grid {
	quiet := *g
	quiet.onWarning = func(warning.Warning) {}
	return &quiet
}

// AsksForMatch reports whether any closure other than the white one is asked for.
func (g *Grid) AsksForMatch() bool {
	a := newBuilder(g).winner(g.top, param.Closure.Name)
	return a != nil && slices.ContainsFunc(a.values, func(v value) bool { return v.text != string(model.White) })
}

// Parameter is one number of a network, as the user gave it or left it to its default.
type Parameter struct {
	Path, Unit string
	Owner      param.Owner // param.Network for a variable
	Value      float64
	Step       float64 // the least by which it can change, or 0
	// NetworkAt changes this number alone, and is safe for concurrent use.
	NetworkAt func(x float64) (model.Network, error)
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
	b.adjust = func(p *part, field string, v value) value {
		spec, known := param.Lookup(field)
		isOff := v.number == 0 && (spec.Min == 0 || !spec.Standard)
		if !known || len(spec.Choices) > 0 || field == param.N.Name || isOff || seen[place{p, field}] {
			return v
		}
		seen[place{p, field}] = true
		entry := Parameter{Path: g.pathOf(p, field), Unit: cmp.Or(v.unit, spec.Unit), Owner: param.Population, Value: v.number, NetworkAt: g.varying(p, field)}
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

func (g *Grid) varying(owner *part, name string) func(x float64) (model.Network, error) {
	return func(x float64) (model.Network, error) {
		b := newBuilder(g)
		b.adjust = func(p *part, field string, v value) value {
			if p == owner && field == name {
				v.number, v.text = x, valueIn(x, v.unit).text
			}
			return v
		}
		return b.network()
	}
}

// variableParameters returns the variables that the last point used, unless they derive a unit from others.
func (b *builder) variableParameters() (list []Parameter) {
	for _, name := range slices.Sorted(maps.Keys(b.variables)) {
		a := b.winner(b.top, name)
		q, err := (&evaluator{builder: b, known: map[string]quantity{}}).lookup(name)
		unit, hasUnit := quantityOf(b.variables[name].Unit)
		if err != nil || a == nil || !b.used[a.id] || q.hasUnit() && !hasUnit {
			continue
		}
		if q.hasUnit() {
			q.number /= unit.number
		}
		list = append(list, Parameter{Path: name, Unit: a.spec.Unit, Owner: param.Network, Value: q.number, NetworkAt: func(x float64) (model.Network, error) {
			changed := newBuilder(b.Grid)
			changed.chosen[a.id] = valueIn(x, a.spec.Unit)
			return changed.network()
		}})
	}
	return list
}
