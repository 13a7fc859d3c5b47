package grid

import (
	"strings"

	"github.com/mesosweep/mesosweep/internal/param"
	"github.com/mesosweep/mesosweep/solver/model"
)

// nameSeparator cannot be part of a name.
const nameSeparator = "\n"

// parseNames returns a list of populations as one value.
func (g *Grid) parseNames(e Entry) ([]value, error) {
	given := e.Texts
	if len(given) == 1 {
		given = splitList(given[0])
	}
	found, err := g.findGroups(e.Origin, given...)
	var names []string
	for _, named := range found {
		if len(named.members) > 1 && !named.isEverywhere {
			return nil, param.Errorf("%s is a region of several populations: name the one that competes, as %s", named.name, named.members[0].name)
		}
		for _, p := range named.members {
			names = append(names, p.name)
		}
	}
	return []value{{text: strings.Join(distinct(names), nameSeparator)}}, err
}

// decision returns nil if none is asked for.
func (b *builder) decision(run *part, r model.Recipe) *model.Decision {
	between := b.winner(run, param.DecisionBetween.Name)
	if between == nil {
		if a := b.winner(run, param.DecisionThreshold.Name); a != nil {
			b.fail(a.Errorf("a decision needs the populations that compete: give between, as in decision: {between: [A, B], threshold: 15Hz}"))
		}
		return nil
	}
	d := &model.Decision{
		Between:   strings.Split(b.take(run, between.field, value{}).text, nameSeparator),
		Threshold: b.number(run, param.DecisionThreshold), Smoothing: b.number(run, param.DecisionSmoothing),
	}
	switch {
	case len(d.Between) < 2:
		b.fail(between.Errorf("a decision is between two or more populations, and this one names only %s", d.Between[0]))
	case d.Threshold == 0:
		b.fail(between.Errorf("a decision needs its threshold: the rate at which a choice is made, in Hz"))
	case r.Network.FirstOnset() >= 1000*r.Duration:
		b.fail(between.Errorf("the first stimulus begins at %s, and the run ends at %s, which leaves no time for a decision",
			param.Onset.Quantity(r.Network.FirstOnset()), param.Duration.Quantity(r.Duration)))
	}
	return d
}
