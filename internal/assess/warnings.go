package assess

import (
	"fmt"
	"slices"
	"strings"

	"github.com/dustin/go-humanize/english"

	"github.com/mesosweep/mesosweep/internal/warning"
)

// warn adds a warning, unless the point has one with the same text.
func (p *point) warn(w warning.Warning) {
	if !slices.ContainsFunc(p.warnings, func(old warning.Warning) bool { return old.Text == w.Text }) {
		p.warnings = append(p.warnings, w)
	}
}

// warnPerPopulation runs a check on every population, and adds at most one warning: that of the first
// population that fails, followed by the names of the others. A check passes by returning the zero
// Warning.
func (p *point) warnPerPopulation(source string, check func(population int, name string) warning.Warning) {
	var first warning.Warning
	var others []string
	for i, pop := range p.populations {
		switch w := check(i, pop.Name); {
		case w.Code == "":
		case first.Code == "":
			first = w
		default:
			others = append(others, pop.Name)
		}
	}
	if len(others) > 0 {
		first.Text += fmt.Sprintf(" Likewise for %s.", enumerate(others))
	}
	if first.Code != "" {
		p.warn(first.From(source))
	}
}

// warnPerActivity is warnPerPopulation for the populations that a source has.
func (p *point) warnPerActivity(m *measuredSource, check func(a *activity, name string) warning.Warning) {
	p.warnPerPopulation(m.name, func(population int, name string) warning.Warning {
		if m.populations[population] == nil {
			return warning.Warning{}
		}
		return check(m.populations[population], name)
	})
}

// replicaWarnings gathers what an engine reports of its replicas: the first warning of each kind,
// and how many others of that kind had other numbers.
type replicaWarnings struct {
	first  []warning.Warning
	others []int
}

func (r *replicaWarnings) add(warnings []warning.Warning) {
	for _, w := range warnings {
		i := slices.IndexFunc(r.first, func(old warning.Warning) bool { return old.Kind() == w.Kind() })
		if i < 0 {
			r.first, r.others = append(r.first, w), append(r.others, 0)
		} else if w.Text != r.first[i].Text {
			r.others[i]++
		}
	}
}

func (r *replicaWarnings) merged(source string) (merged []warning.Warning) {
	for i, w := range r.first {
		w.Text = fmt.Sprintf("From %s: %s", phrase(source), strings.TrimSuffix(w.Text, "."))
		if r.others[i] > 0 {
			w.Text += fmt.Sprintf(" (and %d more like it)", r.others[i])
		}
		w.Text += "."
		merged = append(merged, w.From(source))
	}
	return merged
}

// enumerate joins items into a phrase such as "a, b and c" or "a, b, c and 5 more".
func enumerate(items []string) string {
	const maxShown = 4
	if len(items) > maxShown {
		items = append(slices.Clone(items[:maxShown-1]), fmt.Sprintf("%d more", len(items)-maxShown+1))
	}
	return english.WordSeries(items, "and")
}
