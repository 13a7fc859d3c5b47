package config

import (
	"cmp"
	_ "embed"
	"encoding/json"
	"fmt"
	"strings"

	"github.com/mesosweep/mesosweep/internal/input/grid"
	"github.com/mesosweep/mesosweep/internal/param"
)

//go:embed starter.yaml
var starter string

// Starter returns a commented campaign file.
func Starter() string { return starter }

// schema is the part of JSON Schema, draft 7, that is needed here.
type schema struct {
	Dialect     string            `json:"$schema,omitempty"`
	Title       string            `json:"title,omitempty"`
	Description string            `json:"description,omitempty"`
	Ref         string            `json:"$ref,omitempty"`
	Type        string            `json:"type,omitempty"`
	Enum        []string          `json:"enum,omitempty"`
	Pattern     string            `json:"pattern,omitempty"`
	Minimum     *float64          `json:"minimum,omitempty"`
	Maximum     *float64          `json:"maximum,omitempty"`
	AnyOf       []schema          `json:"anyOf,omitempty"`
	Items       *schema           `json:"items,omitempty"`
	Properties  map[string]schema `json:"properties,omitempty"`
	Patterns    map[string]schema `json:"patternProperties,omitempty"`
	Additional  *bool             `json:"additionalProperties,omitempty"`
	Definitions map[string]schema `json:"definitions,omitempty"`
}

func ref(name string) schema { return schema{Ref: "#/definitions/" + name} }

func listOf(item schema) schema { return schema{Type: "array", Items: &item} }

func anyOf(description string, forms ...schema) schema {
	return schema{Description: description, AnyOf: forms}
}

var anyText = schema{Type: "string"}

// object has the defined keys, spelt with hyphens or underscores, and those that are ignored.
func object(keys ...string) schema {
	s := schema{Type: "object", Properties: map[string]schema{"description": anyText}, Patterns: map[string]schema{"^x-": {}}, Additional: new(false)}
	for _, key := range keys {
		s.Properties[key] = ref(key)
		if strings.Contains(key, "-") {
			s.Patterns["^"+strings.ReplaceAll(key, "-", "_")+"$"] = ref(key)
		}
	}
	return s
}

func (o option) schema() schema {
	var forms []schema
	_, isBool := o.target.(*bool)
	_, isList := o.target.(*[]string)
	switch {
	case isBool:
		forms = []schema{{Type: "boolean"}}
	case o.isText():
		forms = []schema{anyText, {Type: "number"}}
	case len(o.Choices) > 0:
		word := "(" + strings.Join(o.Choices, "|") + "|" + strings.ToUpper(strings.Join(o.Choices, "|")) + ")"
		forms = []schema{{Enum: o.Choices}, {Type: "string", Pattern: "^" + word + "(, *" + word + ")*$"}}
	default:
		forms = []schema{{Type: "number", Minimum: &o.Min, Maximum: &o.Max}, ref("numbers")}
		if o.Whole {
			forms[0].Type = "integer"
		}
	}
	if o.target == nil || isList {
		forms = append(forms, listOf(anyOf("", forms...)))
	}
	return anyOf(fmt.Sprintf("%s. Allowed: %s. Default: %s.", o.Help, o.allowed(), cmp.Or(o.Default, "none")), forms...)
}

// allowed describes the values that the option takes.
func (o option) allowed() string {
	switch o.target.(type) {
	case *bool:
		return "true, false"
	case *filePath:
		return "a path"
	case *[]string:
		return "any of " + o.Range()
	}
	if o.isText() {
		return "text"
	}
	if len(o.Physical) > 0 {
		return o.Range() + ", or in " + strings.Join(o.Physical, " or ")
	}
	return o.Range()
}

// Schema returns the JSON Schema of campaign and network files. It describes the usual way to
// write them, not every synonym that is read.
func Schema() []byte {
	names := anyOf("a population's name, a list of them, or * for all", anyText, listOf(anyText))
	numbers := anyOf("", listOf(schema{Type: "number"}), ref("numbers"))
	stimulus := object(param.Target.Name, param.Amplitude.Name, param.Onset.Name, param.Width.Name, param.Frequency.Name)
	stimulus.Properties["shape"], stimulus.Properties["file"] = schema{Enum: param.Shape.Choices}, anyText
	stimulus.Properties["regions"] = ref(param.StimulusRegions.Name)
	stimulus.Properties["times"], stimulus.Properties["values"] = numbers, numbers
	definitions := map[string]schema{
		"numbers":      {Description: "a number with its unit, a list, a range, an expression or a matrix: 0.02s; 5,10; 5:12:0.5; 1e3:1e5:log5; -g * w; p.csv", Type: "string"},
		"variables":    {Description: "named numbers for expressions, or files with a number for each region or pair of regions", Type: "object"},
		"population":   object(grid.BlockKeys(param.Population)...),
		"projection":   object(grid.BlockKeys(param.Projection)...),
		"one-stimulus": stimulus,
		"shared":       {Description: "the population exists once, and not in each region", Type: "boolean"},
		"region":       anyOf("the region of a population that exists once", anyText, schema{Type: "number"}),
		"between":      {Description: "the projection joins each two regions, and not the populations within one", Enum: []string{grid.RegionsKey}},
		"from":         names,
		"to":           names,
		"stimuli":      listOf(ref("one-stimulus")),
		"delay":        option{spec: spec{Unit: "ms", Max: param.DelayMin.Max, Help: "one delay for all synapses"}}.schema(),
	}
	for key, part := range map[string]string{"populations": "population", "projections": "projection"} {
		byName := schema{Type: "object", Patterns: map[string]schema{".": ref(part)}}
		definitions[key] = anyOf("the network's "+key, listOf(anyOf("", ref(part), anyText)), byName)
	}
	for _, o := range allOptions {
		definitions[o.Name] = o.schema()
	}
	definitions["name"] = anyOf("name of the campaign, the population or the projection", anyText, schema{Type: "number"})
	definitions[setOption] = anyOf(optionNamed(setOption).Help, anyText, listOf(anyText), schema{Type: "object"})
	definitions["stimulus"] = anyOf(optionNamed("stimulus").Help, schema{Enum: Choices("stimulus")}, anyText, listOf(anyText), ref("one-stimulus"))

	poisson, decision := sectionSchema("poisson", grid.PoissonKeys()...), sectionSchema("decision", "between", "threshold", "smoothing")
	definitions["poisson"], definitions["decision"] = anyOf("Poisson input, or a list of several", poisson, listOf(poisson)), decision
	definitions["population"].Properties["poisson"] = ref("poisson")

	neuron := object(grid.BlockKeys(param.Population)...)
	neuron.Properties["model"] = definitions["neuron"]
	definitions["neuron"], definitions["run"] = anyOf("the neuron's model, or its keys", definitions["neuron"], neuron), object(optionNames()...)

	top := object(append(optionNames(), "poisson", "decision", "run", "populations", "projections", "stimuli", "variables")...)
	top.Dialect, top.Title, top.Definitions = "http://json-schema.org/draft-07/schema#", "mesosweep campaign", definitions
	top.Properties["$schema"], top.Properties["delay"] = anyText, ref("delay")
	delete(top.Properties, configOption)
	for _, key := range commandKeys {
		top.Properties[key] = schema{Description: "read by the commands that have this flag"}
	}
	data, _ := json.MarshalIndent(top, "", " ") // strings and finite numbers always encode
	return append(data, '\n')
}

// sectionSchema describes a key that groups the options whose names begin with it.
func sectionSchema(section string, keys ...string) schema {
	s := object(keys...)
	for _, key := range keys {
		s.Properties[key] = ref(section + "-" + key)
	}
	return s
}
