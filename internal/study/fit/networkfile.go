package fit

import (
	"fmt"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/mesosweep/mesosweep/internal/param"
	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/solver/model"
)

// networkFile writes a network with every field spelt out, so that it needs no other file.
func networkFile(recipe model.Recipe, fitted []sweep.Estimate) (string, error) {
	var text strings.Builder
	text.WriteString("# The network that `starter fit` found. Use it with --network, and change it with --set.\n")
	for _, e := range fitted {
		fmt.Fprintf(&text, "#   %s = %s (95%%: %s to %s)\n", e.Name, param.Spec{Unit: e.Unit}.Quantity(e.Value), param.Format(e.Low), param.Format(e.High))
	}
	var file struct {
		FixedPoint  int          `yaml:"fixed-point,omitempty"`
		Populations []*yaml.Node `yaml:"populations"`
		Projections []*yaml.Node `yaml:"projections,omitempty"`
	}
	file.FixedPoint = recipe.FixedPoint
	for _, p := range recipe.Network.Populations {
		file.Populations = append(file.Populations, populationBlock(p))
	}
	for _, p := range recipe.Network.Projections {
		file.Projections = append(file.Projections, projectionBlock(p))
	}
	encoder := yaml.NewEncoder(&text)
	encoder.SetIndent(2)
	err := encoder.Encode(file)
	return text.String(), err
}

// block is a mapping whose keys keep their order.
type block struct{ yaml.Node }

func newBlock() *block { return &block{yaml.Node{Kind: yaml.MappingNode}} }

func (b *block) word(key, value string) {
	b.Content = append(b.Content, &yaml.Node{Kind: yaml.ScalarNode, Value: key}, &yaml.Node{Kind: yaml.ScalarNode, Tag: "!!str", Value: value})
}

func (b *block) number(spec param.Spec, value float64) {
	b.word(spec.Name, param.Format(value))
	b.Content[len(b.Content)-1].Tag = ""
}

// optional writes a number whose default is zero.
func (b *block) optional(spec param.Spec, value float64) {
	if value != 0 {
		b.number(spec, value)
	}
}

func populationBlock(p model.Population) *yaml.Node {
	b, n, in := newBlock(), p.Neuron, p.Input
	b.word("name", p.Name)
	b.number(param.N, float64(p.N))
	b.word("neuron", string(n.Kind))
	b.number(param.Tau, n.Tau)
	b.number(param.Threshold, n.Threshold)
	b.number(param.Reset, n.Reset)
	b.optional(param.Refractory, n.Refractory)
	if n.Kind.Uses(param.VT.Name) {
		b.number(param.VT, n.VT)
	}
	b.optional(param.Delta, n.Delta)
	if n.Floor != nil {
		b.number(param.Floor, *n.Floor)
	}
	b.optional(param.Rest, n.Rest)
	b.optional(param.AdaptA, n.AdaptA)
	b.optional(param.AdaptB, n.AdaptB)
	b.optional(param.AdaptTau, n.AdaptTau)
	switch {
	case !in.Total:
		b.number(param.MuExt, in.Mu)
		b.number(param.SigmaExt, in.Sigma)
	case in.Rate > 0:
		b.number(param.Mu, in.Mu)
		b.number(param.Rate, in.Rate)
	default:
		b.number(param.Mu, in.Mu)
		b.number(param.Sigma, in.Sigma)
	}
	if in.PoissonRate > 0 {
		b.number(param.PoissonRate, in.PoissonRate)
		b.number(param.PoissonWeight, in.PoissonWeight)
	}
	b.optional(param.TauSyn, in.TauSyn)
	b.optional(param.MuSD, in.MuSD)
	return &b.Node
}

func projectionBlock(p model.Projection) *yaml.Node {
	b := newBlock()
	b.word("from", p.From)
	b.word("to", p.To)
	if p.P > 0 {
		b.number(param.P, p.P)
		b.word(param.Rule.Name, string(p.Rule))
	} else {
		b.number(param.K, float64(p.K))
	}
	if p.Conductance > 0 {
		b.number(param.Conductance, p.Conductance)
		b.number(param.Reversal, p.Reversal)
	} else {
		b.number(param.J, p.J)
	}
	b.optional(param.JCV, p.JCV)
	b.optional(param.TauSyn, p.TauSyn)
	b.optional(param.DelayMean, p.DelayMean)
	b.optional(param.DelaySD, p.DelaySD)
	b.number(param.DelayMin, p.DelayMin)
	b.number(param.DelayTau, p.DelayTau)
	return &b.Node
}
