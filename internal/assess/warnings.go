package assess

import (
	"fmt"
	"slices"
	"strings"

	"github.com/mesosweep/mesosweep/internal/warning"
)

// warn adds a warning, unless the point has one with the same text.
func (p *point) warn(w warning.Warning) {
	if !slices.ContainsFunc(p.warnings, func(old warning.Warning) bool { return old.Text == w.Text }) {
		p.warnings = append(p.warnings, w)
	}
}

// warnOnce runs a check on every population, and adds at most one warning: that of the first
// population that fails, followed by the names of the others. A check passes by returning the zero
// Warning.
func (p *point) warnOnce(source string, check func(population int, name string) warning.Warning) {
	var first warning.Warning
	var others []string
	for i, pop := range p.resolved.Network.Populations {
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

// mergeReplicas turns the warnings that an engine gave for its replicas into one for each kind.
// It keeps the first replica's numbers, and says how many other versions there were.
func mergeReplicas(source string, reported []warning.Warning) []warning.Warning {
	var merged []warning.Warning
	texts := map[string]map[string]bool{} // the distinct sentences of each kind
	for _, w := range reported {
		if texts[w.Kind()] == nil {
			texts[w.Kind()] = map[string]bool{}
			merged = append(merged, w)
		}
		texts[w.Kind()][w.Text] = true
	}
	for i, w := range merged {
		text := fmt.Sprintf("From %s: %s", title(source), strings.TrimSuffix(w.Text, "."))
		if others := len(texts[w.Kind()]) - 1; others > 0 {
			text += fmt.Sprintf(" (and %d more like it)", others)
		}
		w.Text = text + "."
		merged[i] = w.From(source)
	}
	return merged
}

// enumerate joins items into a phrase such as "a, b and c" or "a, b, c and 5 more".
func enumerate(items []string) string {
	const maxShown = 4
	if len(items) > maxShown {
		items = append(slices.Clone(items[:maxShown-1]), fmt.Sprintf("%d more", len(items)-maxShown+1))
	}
	if last := len(items) - 1; last > 0 {
		return strings.Join(items[:last], ", ") + " and " + items[last]
	}
	return strings.Join(items, "")
}
