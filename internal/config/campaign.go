package config

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/mesosweep/mesosweep/internal/param"
	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/solver/model"
)

// Campaign returns the validated grid of points, without repeats. The rows of a points file vary
// slowest, then the parameters in the order of a label. It may add to Warnings.
func (s *Settings) Campaign() (sweep.Campaign, error) {
	d := s.description
	sorted := d.sortedSettings()
	axes, count, err := d.grid(sorted)
	if err != nil {
		return sweep.Campaign{}, err
	}
	b, namer := newBuilder(d), newNamer(sorted)
	c := sweep.Campaign{Name: s.Name}
	seen := map[string]bool{}
	for i := range count {
		row := b.choose(axes, i)
		recipe, err := b.recipe(s.engines)
		if err == nil && s.scope&Run != 0 {
			err = s.checkSize(recipe)
		}
		if err != nil && len(d.rows) > 0 {
			err = fmt.Errorf("%s: %w", d.rows[row], err)
		}
		if err != nil {
			return sweep.Campaign{}, err
		}
		if identity := string(b.identity.Sum(nil)); !seen[identity] {
			seen[identity] = true
			c.Points = append(c.Points, sweep.Point{Label: namer.label(b), Params: namer.params(b), Recipe: recipe})
		}
	}
	c.Axes = axesOf(c, sorted)
	return c, b.checkUnused()
}

// axis is a swept setting and the values that it goes through.
type axis struct {
	*setting
	steps []value
}

// grid returns the axes, apart from the points file's, and the number of combinations.
func (d *description) grid(sorted []*setting) (axes []axis, count int, err error) {
	product := float64(max(len(d.rows), 1))
	var sizes []string
	if len(d.rows) > 0 {
		sizes = append(sizes, fmt.Sprintf("%d rows", len(d.rows)))
	}
	for _, st := range sorted {
		if st.isColumn || !st.isSwept() {
			continue
		}
		steps, err := st.steps()
		if err != nil {
			return nil, 0, st.locate(err)
		}
		axes, sizes = append(axes, axis{st, steps}), append(sizes, fmt.Sprintf("%d of %s", len(steps), st.path))
		if product *= float64(len(steps)); product > param.MaxPoints {
			return nil, 0, param.Errorf("%s make %s points: the limit is %d", strings.Join(sizes, " times "), param.Format(product), param.MaxPoints)
		}
	}
	// A stimulus table is stored with every point; ten of its rows weigh as much as a population.
	parts := float64(len(d.populations) + len(d.projections))
	for _, table := range d.tables {
		parts += float64(len(table.times)) / 10
	}
	if product*parts > param.MaxCampaignParts {
		return nil, 0, param.Errorf("%s points of a network this large are too many: the limit for it is %.0f", param.Format(product), math.Floor(param.MaxCampaignParts/parts))
	}
	return axes, int(product), nil
}

// steps returns the setting's values. An interval has some only if they are whole numbers.
func (st *setting) steps() ([]value, error) {
	if !st.isOpen {
		return st.values, nil
	}
	interval := st.values[0].text + ":" + st.values[1].text
	if !st.option.Whole {
		return nil, param.Errorf("%s = %s needs a step: write FROM:TO:STEP, or FROM:TO:logCOUNT", st.field, interval)
	}
	numbers, err := ParseList(st.option.Spec, interval)
	steps := make([]value, len(numbers))
	for i, x := range numbers {
		steps[i] = numberValue(x)
	}
	return steps, err
}

// choose selects a combination, counted with the last axis fastest, and returns its row.
func (b *builder) choose(axes []axis, combination int) (row int) {
	for _, a := range slices.Backward(axes) {
		b.chosen[a.id] = a.steps[combination%len(a.steps)]
		combination /= len(a.steps)
	}
	for _, st := range b.settings {
		if st.isColumn {
			b.chosen[st.id] = st.values[combination]
		}
	}
	return combination
}

// axesOf returns the swept parameters that differ between the points.
func axesOf(c sweep.Campaign, sorted []*setting) []sweep.Axis {
	var axes []sweep.Axis
	for _, st := range sorted {
		if !st.isSwept() || slices.ContainsFunc(axes, func(a sweep.Axis) bool { return a.Name == st.path }) {
			continue
		}
		first := c.Points[0].Value(st.path)
		if slices.ContainsFunc(c.Points, func(p sweep.Point) bool { return p.Value(st.path) != first }) {
			axes = append(axes, st.axis(c.Points[0].Recipe.Network))
		}
	}
	return axes
}

func (st *setting) axis(n model.Network) sweep.Axis {
	a := sweep.Axis{Name: st.path, Unit: st.option.Unit}
	if st.option.Name != param.Amplitude.Name {
		return a
	}
	var units []string
	for _, p := range n.Populations {
		for _, s := range p.Input.Stimuli {
			if target, _ := optionOf(string(s.Target)); s.Shape != model.Table {
				units = append(units, target.Unit)
			}
		}
	}
	if units = distinct(units); len(units) == 1 {
		a.Unit = units[0]
	}
	return a
}

// needs says when a field applies.
var needs = map[string]string{
	param.VT.Name:            "it needs neuron = eif",
	param.Delta.Name:         "it needs neuron = eif or qif",
	param.Floor.Name:         "it needs neuron = pif",
	param.PoissonWeight.Name: "it needs a poisson-rate above 0",
	param.Target.Name:        "it needs a stimulus",
	param.Amplitude.Name:     "it needs a stimulus",
	param.Onset.Name:         "it needs stimulus = step, pulse or a file",
	param.Width.Name:         "it needs stimulus = pulse",
	param.Frequency.Name:     "it needs stimulus = sine",
}

// checkUnused refuses a parameter that changed no point, unless the user plainly overrode it.
func (b *builder) checkUnused() error {
	for _, st := range b.settings {
		by := b.overrule[st.id]
		insistent := st.isSwept() || st.rank == inFlag || st.rank >= bySet
		switch {
		case b.everUsed[st.id], st.option.form == ofRun && by == nil, st.isBlank():
		case by == nil && !insistent && (st.option.form == ofProjection || st.values[0].text == st.option.Default):
			// A file may spell out defaults, needed or not.
		case by == nil:
			return st.errorf("%s applies to no point: %s", st.path, cmp.Or(needs[st.option.Name], "the network has no projection"))
		case by.rank == ownField && insistent:
			return st.errorf("%s has no effect, since %s is set at %s: override it by its path, as in --set '*.%s=%s'", st.path, by.path, by.origin, st.field, st.text())
		case by.isColumn && (st.rank == inFlag || st.rank == bySet+inFlag):
			return st.errorf("%s has no effect, since every row of the points file sets %s", st.path, by.path)
		}
	}
	return nil
}

// Interval returns the one parameter that is given as a:b, and the network as a function of it.
func (s *Settings) Interval() (axis sweep.Axis, low, high float64, family func(x float64) (model.Network, error), err error) {
	d := s.description
	free := slices.DeleteFunc(slices.Clone(d.settings), func(st *setting) bool { return !st.isSwept() || st.option.form == ofRun })
	probe := newBuilder(d)
	if _, err := probe.network(); err != nil {
		return axis, 0, 0, nil, err
	}
	free = slices.DeleteFunc(free, func(st *setting) bool { return probe.overrule[st.id] != nil && !probe.everUsed[st.id] })
	if len(free) != 1 || len(free[0].option.Choices) > 0 || free[0].isColumn {
		return axis, 0, 0, nil, param.Errorf("give exactly one numeric parameter as an interval, as in --kj 0:20, and one value for each other")
	}
	st := free[0]
	byNumber := func(a, b value) int { return cmp.Compare(a.number, b.number) }
	low, high = slices.MinFunc(st.values, byNumber).number, slices.MaxFunc(st.values, byNumber).number
	at := func(b *builder, x float64) (model.Network, error) {
		if st.option.Whole {
			x = math.Round(x)
		}
		b.chosen[st.id] = numberValue(x)
		return b.network()
	}
	_, lowErr := at(probe, low)
	network, highErr := at(probe, high)
	if err := cmp.Or(lowErr, highErr, probe.checkUnused()); err != nil {
		return axis, 0, 0, nil, err
	}
	quiet := *d
	quiet.warn = func(string) {}
	return st.axis(network), low, high, func(x float64) (model.Network, error) { return at(newBuilder(&quiet), x) }, nil
}
