package grid

import (
	"fmt"
	"io"
	"reflect"
	"slices"

	"go.yaml.in/yaml/v3"

	"github.com/mesosweep/mesosweep/internal/param"
	"github.com/mesosweep/mesosweep/solver/model"
)

// WriteNetwork writes a recipe's network, without its stimuli, as a file that needs no other.
func WriteNetwork(w io.Writer, recipe model.Recipe) error {
	file := struct {
		FixedPoint  int          `yaml:"fixed-point,omitempty"`
		Populations []*yaml.Node `yaml:"populations"`
		Projections []*yaml.Node `yaml:"projections,omitempty"`
	}{FixedPoint: recipe.FixedPoint}
	network := recipe.Network
	isBlocked := slices.ContainsFunc(network.Projections, func(p model.Projection) bool { return p.Magnesium > 0 })
	if !isBlocked && slices.ContainsFunc(network.Populations, func(p model.Population) bool { threshold, mean := mixesPotentials(p); return threshold || mean }) {
		network = network.FromRest() // so that the file is not refused as ambiguous
	}
	for _, p := range network.Populations {
		file.Populations = append(file.Populations, populationNode(p))
	}
	between := map[[2]string]int{}
	for _, p := range network.Projections {
		between[[2]string{p.From, p.To}]++
		file.Projections = append(file.Projections, projectionNode(p, between[[2]string{p.From, p.To}]))
	}
	encoder := yaml.NewEncoder(w)
	encoder.SetIndent(2)
	return encoder.Encode(file)
}

func populationNode(p model.Population) *yaml.Node {
	in, otherInput := p.Input, totalFields
	if in.Total {
		otherInput = externalFields
	}
	list := in.Poisson
	if list != nil && in.PoissonRate > 0 {
		list = slices.Insert(slices.Clone(list), 0, model.Poisson{Rate: in.PoissonRate, J: in.PoissonWeight, TauSyn: max(in.TauSyn, in.PoissonTauSyn)})
		in.PoissonRate, in.PoissonWeight, in.PoissonTauSyn = 0, 0, 0
	}
	first := []string{nameKey, p.Name}
	if p.Region != "" {
		first = append(first, regionKey, p.Region)
	}
	node := mappingOf(first, otherInput, map[string]bool{
		param.Threshold.Name: true, param.Reset.Name: true, param.VT.Name: p.Neuron.Kind.Uses(param.VT.Name),
		param.Mu.Name: true, param.Sigma.Name: in.Rate == 0, param.MuExt.Name: true, param.SigmaExt.Name: true,
		param.PoissonWeight.Name: in.PoissonRate > 0, param.Rest.Name: p.Neuron.Threshold < 0,
	}, p, p.Neuron, in)
	if list != nil {
		node.Content = append(node.Content, &yaml.Node{Kind: yaml.ScalarNode, Value: poissonSection}, poissonNode(list))
	}
	return node
}

func poissonNode(list []model.Poisson) *yaml.Node {
	items := &yaml.Node{Kind: yaml.SequenceNode}
	for _, in := range list {
		item := mappingOf(nil, []string{param.K.Name}, map[string]bool{
			param.J.Name: in.Conductance == 0, param.Reversal.Name: in.Conductance > 0, param.TauSyn.Name: true,
		}, in.Projection())
		rate := []*yaml.Node{{Kind: yaml.ScalarNode, Value: param.Rate.Name}, {Kind: yaml.ScalarNode, Value: param.Format(in.Rate) + param.Rate.Unit}}
		item.Content = append(rate, item.Content...)
		items.Content = append(items.Content, item)
	}
	return items
}

// projectionNode writes the nth projection between its two ends.
func projectionNode(p model.Projection, nth int) *yaml.Node {
	first := []string{fromKey, p.From, toKey, p.To}
	if nth > 1 {
		first = append(first, nameKey, fmt.Sprintf("%s:%s#%d", p.From, p.To, nth))
	}
	return mappingOf(first, nil, map[string]bool{
		param.K.Name: p.P == 0, param.J.Name: p.Conductance == 0, param.Reversal.Name: p.Conductance > 0,
		param.DelayMin.Name: true, param.DelayTau.Name: true,
	}, p)
}

// mappingOf begins with the given keys and values, and adds the parameters that the structs hold, but for
// those to omit. A zero mostly stands for the default, so it is written only where keepsZero says so.
func mappingOf(first, omit []string, keepsZero map[string]bool, structs ...any) *yaml.Node {
	mapping := &yaml.Node{Kind: yaml.MappingNode}
	add := func(tag, text string) {
		mapping.Content = append(mapping.Content, &yaml.Node{Kind: yaml.ScalarNode, Tag: tag, Value: text})
	}
	for _, text := range first {
		add("!!str", text) // a name such as 5 gets quotes
	}
	for _, s := range structs {
		for spec, field := range param.BoundFields(s) {
			if slices.Contains(omit, spec.Name) || field.IsZero() && !keepsZero[spec.Name] {
				continue
			}
			add("", spec.Name)
			if field.Kind() == reflect.String {
				add("", field.String())
				continue
			}
			x := reflect.Indirect(field).Convert(reflect.TypeFor[float64]()).Float()
			if spec.IsUnusual(x) {
				add("", param.Format(x)+spec.Unit)
			} else {
				add("", param.Format(x))
			}
		}
	}
	return mapping
}
