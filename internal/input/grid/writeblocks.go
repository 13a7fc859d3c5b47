package grid

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/mesosweep/mesosweep/internal/param"
	"github.com/mesosweep/mesosweep/solver/model"
)

// maxListedProjections is how many a file lists one by one, where the user's blocks stand for several.
const maxListedProjections = 1000

// errUnlike means that the parts of a block differ in more than their numbers.
var errUnlike = errors.New("the parts of a block are unlike")

// WriteNetwork writes the network at the given values, without its stimuli. One with regions, or a large one, keeps
// the user's blocks and, where they give the model's own numbers, the expressions. It then needs the tables that
// are returned, by their file names, which begin with the prefix.
func (f Family) WriteNetwork(w io.Writer, prefix string, values ...float64) (tables map[string]string, err error) {
	b := f.set(newBuilder(f.grid), values)
	recipe, err := b.recipe()
	if err != nil {
		return nil, err
	}
	if b.repeatsPopulations || len(recipe.Network.Projections) > maxListedProjections {
		writer := blockWriter{builder: b, prefix: prefix, tables: map[string]string{}, isNamed: map[string]bool{}}
		if file, err := writer.file(recipe); err == nil {
			return writer.tables, file.write(w)
		}
	}
	return nil, WriteNetwork(w, recipe)
}

// blockWriter writes the network that its builder built last.
type blockWriter struct {
	*builder
	prefix   string
	tables   map[string]string
	formulas []string        // those that it has written
	isNamed  map[string]bool // the names of projections so far
}

func (w *blockWriter) file(recipe model.Recipe) (file networkFile, err error) {
	network := unambiguous(recipe.Network)
	if file.FixedPoint = recipe.FixedPoint; w.repeatsPopulations {
		file.Regions = w.regions
	}
	for _, listed := range w.listed {
		var each [][]setting
		for _, p := range listed.members {
			each = append(each, populationSettings(network.Populations[p.position]))
		}
		settings, err := w.merge(listed.name, listed.members, each)
		if err != nil {
			return file, err
		}
		names := []string{nameKey, listed.name}
		if region := listed.members[0].region; region != noRegion && !listed.isEverywhere {
			names = append(names, regionKey, w.regions[region])
		} else if region == noRegion && w.repeatsPopulations {
			settings = slices.Insert(settings, 0, setting{key: sharedKey, text: "true"})
		}
		file.Populations = append(file.Populations, oneLine(mappingOf(names, settings)))
	}
	var each [][]setting // by part of the current block; nil where there is no projection
	built := 0
	for i, p := range w.projections {
		if each = append(each, nil); built < len(w.connected) && w.connected[built] == p {
			each[len(each)-1], built = projectionSettings(network.Projections[built]), built+1
		}
		if i+1 < len(w.projections) && w.projections[i+1].heading == p.heading {
			continue
		}
		if slices.ContainsFunc(each, func(s []setting) bool { return s != nil }) {
			block, err := w.projectionBlock(w.projections[i+1-len(each):i+1], each)
			if err != nil {
				return file, err
			}
			file.Projections = append(file.Projections, block)
		}
		each = nil
	}
	file.Variables = w.variablesInUse()
	return file, nil
}

func oneLine(mapping *yaml.Node) *yaml.Node {
	mapping.Style = yaml.FlowStyle
	return mapping
}

func (w *blockWriter) projectionBlock(parts []*part, each [][]setting) (*yaml.Node, error) {
	h := parts[0].heading
	sources, targets := h.ends[0], h.ends[1]
	name := h.name
	if strings.Contains(name, ":") {
		name = sources[0] + ":" + targets[0]
	}
	for stem, nth := name, 2; w.isNamed[name]; nth++ {
		name = fmt.Sprintf("%s#%d", stem, nth)
	}
	w.isNamed[name] = true
	settings, err := w.merge(name, parts, each)
	if h.isBetween {
		settings = slices.Insert(settings, 0, setting{key: betweenKey, text: RegionsKey})
	}
	list := func(names []string) *yaml.Node {
		if len(names) == 1 {
			return nameNodes(names)[0]
		}
		return &yaml.Node{Kind: yaml.SequenceNode, Content: nameNodes(names)}
	}
	block := mappingOf([]string{nameKey, name}, settings)
	block.Content = slices.Insert(block.Content, 2, scalar(fromKey), list(sources), scalar(toKey), list(targets))
	return oneLine(block), err
}

// merge returns the settings of a block, given those of each of its parts.
func (w *blockWriter) merge(name string, parts []*part, each [][]setting) (merged []setting, err error) {
	for _, settings := range each {
		for _, s := range settings {
			if s.text = ""; !slices.Contains(merged, s) {
				merged = append(merged, s)
			}
		}
	}
	for i, s := range merged {
		spec, _ := param.Lookup(s.key)
		texts := make([]string, len(parts)) // empty where it does not matter
		for k, settings := range each {
			switch at := slices.IndexFunc(settings, func(own setting) bool { return own.key == s.key && own.input == s.input }); {
			case at >= 0:
				texts[k] = settings[at].text
			case settings == nil && !slices.Contains(countFields, s.key):
			case settings == nil, spec.Default == "0" && s.input == 0:
				texts[k] = "0"
			default:
				return nil, errUnlike
			}
		}
		first := cmp.Or(texts...)
		switch formula := w.formulaOf(s, parts, texts); {
		case formula != "":
			merged[i].text, w.formulas = formula, append(w.formulas, formula)
		case !slices.ContainsFunc(texts, func(text string) bool { return text != first && text != "" }):
			merged[i].text = first
		case len(spec.Choices) > 0:
			return nil, errUnlike
		default:
			if merged[i].text, err = w.addTable(name+"-"+s.key, spec, parts, texts); err != nil {
				return nil, err
			}
		}
	}
	return merged, nil
}

// formulaOf returns the expression that gives all parts a setting just as the model holds it, or "".
func (w *blockWriter) formulaOf(s setting, parts []*part, texts []string) string {
	a := w.winner(parts[0], s.key)
	if s.input > 0 || a == nil || w.chosen[a.id].formula == nil {
		return ""
	}
	if unit, _ := a.bareUnit(); unit != "" { // under our own key it would have another
		return ""
	}
	for k, p := range parts {
		if texts[k] != "" && (w.winner(p, s.key) != a || w.resolve(p, a, false).text != strings.TrimSuffix(texts[k], a.spec.Unit)) {
			return ""
		}
	}
	return w.chosen[a.id].text
}

// variablesInUse returns those that the written expressions need, with their values at this point.
func (w *blockWriter) variablesInUse() *yaml.Node {
	var settings []setting
	isWritten := map[string]bool{}
	for i := 0; i < len(w.formulas); i++ { // the list grows
		for _, name := range namePattern.FindAllString(withUnitsAsFactors(w.formulas[i]), -1) {
			if a := w.winner(w.top, variableKey(name)); a != nil && w.used[a.id] && !isWritten[name] {
				settings, isWritten[name] = append(settings, setting{key: name, text: w.definition(a)}), true
			}
		}
	}
	if settings == nil {
		return nil
	}
	return mappingOf(nil, settings)
}

func (w *blockWriter) definition(a *assignment) string {
	v := w.chosen[a.id]
	switch {
	case v.regional != nil:
		return w.addFile(a.field, v.regional.csv(w.namesOf(v.regional.byPopulation), cmp.Or(v.regional.Unit, a.spec.Unit), false))
	case v.formula == nil:
		return param.Format(v.number) + a.spec.Unit
	}
	w.formulas = append(w.formulas, v.text)
	if q, _ := newEvaluator(w.builder, false).evaluate(v.formula.root); !q.hasUnit() && a.spec.Unit != "" {
		return "(" + v.text + ") * 1" + a.spec.Unit // a path has given it, in the unit of the variable's first definition
	}
	return v.text
}
