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

// networkFile is what is written.
type networkFile struct {
	FixedPoint  int          `yaml:"fixed-point,omitempty"`
	Regions     []string     `yaml:"regions,omitempty,flow"`
	Variables   *yaml.Node   `yaml:"variables,omitempty"`
	Populations []*yaml.Node `yaml:"populations"`
	Projections []*yaml.Node `yaml:"projections,omitempty"`
}

func (f networkFile) write(w io.Writer) error {
	encoder := yaml.NewEncoder(w)
	encoder.SetIndent(2)
	return encoder.Encode(f)
}

// WriteNetwork writes a recipe's network, without its stimuli, as a file that needs no other.
func WriteNetwork(w io.Writer, recipe model.Recipe) error {
	file, network := networkFile{FixedPoint: recipe.FixedPoint}, unambiguous(recipe.Network)
	for _, p := range network.Populations {
		names := []string{nameKey, p.Name}
		if p.Region != "" {
			names = append(names, regionKey, p.Region)
		}
		file.Populations = append(file.Populations, mappingOf(names, populationSettings(p)))
	}
	between := map[[2]string]int{}
	for _, p := range network.Projections {
		names, ends := []string{fromKey, p.From, toKey, p.To}, [2]string{p.From, p.To}
		if between[ends]++; between[ends] > 1 {
			names = append(names, nameKey, fmt.Sprintf("%s:%s#%d", p.From, p.To, between[ends]))
		}
		file.Projections = append(file.Projections, mappingOf(names, projectionSettings(p)))
	}
	return file.write(w)
}

// unambiguous counts the potentials from rest where a file would otherwise be refused.
func unambiguous(n model.Network) model.Network {
	isBlocked := slices.ContainsFunc(n.Projections, func(p model.Projection) bool { return p.Magnesium > 0 })
	if !isBlocked && slices.ContainsFunc(n.Populations, func(p model.Population) bool { threshold, mean := mixesPotentials(p); return threshold || mean }) {
		return n.FromRest()
	}
	return n
}

// setting is a key of a block, with its value.
type setting struct {
	key   string
	input int // of the list of Poisson inputs, counted from 1; 0 for the block's own key
	text  string
}

func populationSettings(p model.Population) []setting {
	in, otherInput := p.Input, totalFields
	if in.Total {
		otherInput = externalFields
	}
	list := in.Poisson
	if list != nil && in.PoissonRate > 0 {
		list = slices.Insert(slices.Clone(list), 0, model.Poisson{Rate: in.PoissonRate, J: in.PoissonWeight, TauSyn: max(in.TauSyn, in.PoissonTauSyn)})
		in.PoissonRate, in.PoissonWeight, in.PoissonTauSyn = 0, 0, 0
	}
	settings := settingsOf(0, otherInput, map[string]bool{
		param.Threshold.Name: true, param.Reset.Name: true, param.VT.Name: p.Neuron.Kind.Uses(param.VT.Name),
		param.Mu.Name: true, param.Sigma.Name: in.Rate == 0, param.MuExt.Name: true, param.SigmaExt.Name: true,
		param.PoissonWeight.Name: in.PoissonRate > 0, param.Rest.Name: p.Neuron.Threshold < 0,
	}, p, p.Neuron, in)
	for i, in := range list {
		settings = append(settings, setting{param.Rate.Name, i + 1, param.Format(in.Rate) + param.Rate.Unit})
		settings = append(settings, settingsOf(i+1, []string{param.K.Name}, map[string]bool{
			param.J.Name: in.Conductance == 0, param.Reversal.Name: in.Conductance > 0, param.TauSyn.Name: true,
		}, in.Projection())...)
	}
	return settings
}

func projectionSettings(p model.Projection) []setting {
	return settingsOf(0, nil, map[string]bool{
		param.K.Name: p.P == 0, param.J.Name: p.Conductance == 0, param.Reversal.Name: p.Conductance > 0,
		param.DelayMin.Name: true, param.DelayTau.Name: true,
	}, p)
}

// settingsOf lists the parameters that the structs hold, but for those to omit. A zero mostly stands
// for the default, so it is written only where keepsZero says so.
func settingsOf(input int, omit []string, keepsZero map[string]bool, structs ...any) (settings []setting) {
	for _, s := range structs {
		for spec, field := range param.BoundFields(s) {
			if slices.Contains(omit, spec.Name) || field.IsZero() && !keepsZero[spec.Name] {
				continue
			}
			if field.Kind() == reflect.String {
				settings = append(settings, setting{spec.Name, input, field.String()})
				continue
			}
			x := reflect.Indirect(field).Convert(reflect.TypeFor[float64]()).Float()
			text := param.Format(x)
			if spec.IsUnusual(x) {
				text += spec.Unit
			}
			settings = append(settings, setting{spec.Name, input, text})
		}
	}
	return settings
}

// mappingOf begins with the given keys and names, and adds the settings.
func mappingOf(names []string, settings []setting) *yaml.Node {
	mapping, inputs := &yaml.Node{Kind: yaml.MappingNode, Content: nameNodes(names)}, &yaml.Node{Kind: yaml.SequenceNode}
	for _, s := range settings {
		owner := mapping
		if s.input > len(inputs.Content) {
			inputs.Content = append(inputs.Content, &yaml.Node{Kind: yaml.MappingNode})
		}
		if s.input > 0 {
			owner = inputs.Content[s.input-1]
		}
		owner.Content = append(owner.Content, scalar(s.key), scalar(s.text))
	}
	if inputs.Content != nil {
		mapping.Content = append(mapping.Content, scalar(poissonSection), inputs)
	}
	return mapping
}

func scalar(text string) *yaml.Node { return &yaml.Node{Kind: yaml.ScalarNode, Value: text} }

func nameNodes(names []string) (nodes []*yaml.Node) {
	for _, name := range names {
		nodes = append(nodes, &yaml.Node{Kind: yaml.ScalarNode, Tag: "!!str", Value: name}) // a name such as 5 gets quotes
	}
	return nodes
}
